#include "jobs/functions/outline.hpp"

#include <doctest/doctest.h>

namespace eagl::jobs {
namespace {

// Whether replacing the @ in `text` makes a difference to the function f.
bool edit_counts(Language language, const std::string& text, Extent extent = Extent::reached) {
  const auto behind = [&](const char* filling) {
    return text_behind(std::string(text).replace(text.rfind('@'), 1, filling), language, "f",
                       extent);
  };
  return behind("1") != behind("2");
}

TEST_CASE("an edit counts wherever a Python function can reach it") {
  for (const std::string text : {
           "def f(x):\n    return @\n",
           "def f(x):\n    y = 0\n# a comment at the margin\n\n    return @\n",
           "def f(x):\n    return g(x)\ndef g(x):\n    return h()\ndef h():\n    return @\n",
           "K = @\ndef f(x, K=K):\n    return K\n",
           "A = K = @\ndef f(x):\n    return K\n",
           "A = 0; K = @\ndef f(x):\n    return K\n",
           "K = {}\nK['a'] = @\ndef f(x):\n    return K\n",
           "K = @\ndef f(x):\n    return f'{K}'\n",
           "def g():\n    return @\ndef f(x):\n    return globals()['g' + '']()\n",
           "def g():\n    return @\nf = g\n",
           "@register\ndef g():\n    return @\ndef f(x):\n    return 0\n",
           "class C:\n    def g(self):\n        return @\ndef f(x):\n    return C().g()\n",
           "def f(x):\n    return '''\ndef g(): # @\n'''\n",
           "import a@ as b\ndef f(x):\n    return b.c\n",
       }) {
    CAPTURE(text);
    CHECK(edit_counts(Language::python, text));
  }
  CHECK(
      text_behind("def f(x):\n  if x:\n    a()\n    b()\n", Language::python, "f", Extent::file) !=
      text_behind("def f(x):\n  if x:\n    a()\n  b()\n", Language::python, "f", Extent::file));
}

TEST_CASE("an edit counts wherever an R function can reach it") {
  for (const std::string text : {
           "f <- function(x)\n{\n@\n}\n",
           "f <- function(x) x +\n@\n",
           "g.h = function() @\nf <- function(x) g.h()\n",
           "a <- 0\n  k <- @\nf <- function(x) k\n",
           "@ -> k\nf <- function(x) k\n",
           "`%o%` <- function(a, b) @\nf <- function(x) x %o% x\n",
           "solve.mine <- function(a) @\nf <- function(x) solve(x)\n",
           "g <- function() @\nf <- function(x) do.call(paste0('', 'G'), list())\n",
       }) {
    CAPTURE(text);
    CHECK(edit_counts(Language::r, text));
  }
}

TEST_CASE("a neighbour that a function never calls does not count") {
  for (const Extent extent : {Extent::file, Extent::reached}) {
    CHECK(!edit_counts(Language::python, "def g(x):\n  return @\ndef f(g):\n  return g\n", extent));
    CHECK(!edit_counts(Language::r, "g <- function(x) {\n  @\n}\nf <- function(g) g\n", extent));
  }
}

TEST_CASE("comments and unused variables count only for the whole file") {
  for (const std::string text :
       {"def f(x):\n  return 0\n# @\n", "K = @\ndef f(x):\n  return 0\n"}) {
    CHECK(edit_counts(Language::python, text, Extent::file));
    CHECK(!edit_counts(Language::python, text, Extent::reached));
  }
}

TEST_CASE("imports and source() name files") {
  CHECK(files_named("import a, b as c\nfrom d import e\n# import g\n", Language::python) ==
        std::vector<std::string>{"a.py", "b.py", "d.py"});
  CHECK(files_named("source('lib/a.R')\n# source('b.R')\n", Language::r) ==
        std::vector<std::string>{"lib/a.R"});
}

}  // namespace
}  // namespace eagl::jobs
