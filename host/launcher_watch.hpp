#pragma once

namespace eagl::host {

// Ends the mpirun or mpiexec that started this process, if it outlives the process for too long.
//
// Such a launcher waits for an answer from every host before it exits, and so for a quarter of an
// hour or for ever if one is cut off. A small shell does the watching, since this process is gone
// by then. Nothing is watched if the launcher is on another host, or if a script stands between it
// and this process, since that script may have more to do.
class LauncherWatch {
 public:
  LauncherWatch(double seconds, double longer_seconds);

  // The launcher gets `longer_seconds`, because all went well.
  void allow_longer() const;

 private:
  int lifeline_ = -1;  // the end of the process closes it
};

}  // namespace eagl::host
