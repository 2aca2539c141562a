#pragma once

#include <functional>
#include <memory>
#include <string>

#include "runner/pool.hpp"
#include "runner/resources.hpp"
#include "runner/run.hpp"
#include "runner/saver.hpp"
#include "runner/transport.hpp"

namespace eagl::runner {

// The texts of kHello.
enum Greeting { kError, kManifest, kDirectory, kKernels };

// Adds the host to the directory's sick hosts, or warns that it cannot. `token` is the run's.
void record_sick_host(const store::Directory& directory, const std::string& token,
                      const std::string& host);

// The part of every rank that computes the batches it is sent and saves their outcomes.
class Worker {
 public:
  // Greets the master. A rank whose job could not be made passes no job, and the reason.
  Worker(Transport& transport, Options options, std::shared_ptr<const jobs::Job> job,
         const std::string& error, const Placement& placement);

  // Works until `done`, and passes on the messages that are for the master.
  void run_until(const std::function<bool()>& done,
                 const std::function<void(const Message&)>& for_master);

  // On any rank but 0: works until the master ends the run, or is silent. Returns whether it is
  // certain that the run was broken off.
  bool follow();

  // Writes records that are not of its batches. Throws std::runtime_error if that fails.
  void save(std::vector<store::Packed> outcomes);

 private:
  bool handle(const Message& message);
  void start(const Message& message);
  Queued read_batch(const Message& message, std::size_t& next) const;
  void join_team(const Message& message);
  void pass_to_team(const Message& message);
  void drop();
  void quit();
  bool collect();
  void answer(const std::string& error);

  Transport& transport_;
  Options options_;
  std::shared_ptr<const jobs::Job> job_;
  std::string manifest_id_;
  std::string token_;  // of the master's claim, once it is known
  std::unique_ptr<Saver> saver_;
  std::unique_ptr<Pool> pool_;
  std::shared_ptr<TeamLink> team_;  // the latest
  std::vector<Message> early_;      // for a team that it has yet to join
  bool in_team_ = false;
  bool dropping_ = false;
  bool complained_ = false;
  bool quit_ = false;
};

}  // namespace eagl::runner
