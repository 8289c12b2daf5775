#ifndef softiga_tests_support_program_h
#define softiga_tests_support_program_h

#include <fcntl.h>
#include <spawn.h>
#include <support/scratch.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <vector>

namespace SoftIGA::Testing
{
  /** How the program ended. A signal gives the status 128 + its number. */
  struct Outcome
  {
    int         status;
    std::string out;
    std::string err;
  };

  /** The environment before this test started MPI, which a child must get. */
  inline const std::vector<std::string> initial_environment = [] {
    std::vector<std::string> variables;
    for (char **variable = environ; *variable != nullptr; ++variable)
      variables.emplace_back(*variable);
    return variables;
  }();

  /**
   * Runs the program in a scratch folder of its own. ctest names it in
   * SOFTIGA_PROGRAM, and mpiexec in SOFTIGA_MPIEXEC.
   */
  class Program : public Scratch
  {
  public:
    using Arguments = std::vector<std::string>;

    /** Starts the program, under mpiexec if @p ranks is not zero. */
    pid_t
    start(Arguments arguments, const unsigned int ranks = 0) const
    {
      arguments.insert(arguments.begin(), variable("SOFTIGA_PROGRAM"));
      if (ranks > 0)
        arguments.insert(arguments.begin(),
                         {variable("SOFTIGA_MPIEXEC"),
                          "-n",
                          std::to_string(ranks)});

      posix_spawn_file_actions_t actions;
      posix_spawn_file_actions_init(&actions);
      posix_spawn_file_actions_addchdir_np(&actions, path().c_str());
      const int flags = O_WRONLY | O_CREAT | O_TRUNC;
      posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
      posix_spawn_file_actions_addopen(&actions, 1, ".stdout", flags, 0600);
      posix_spawn_file_actions_addopen(&actions, 2, ".stderr", flags, 0600);
      pid_t     child = 0;
      const int error = posix_spawnp(&child,
                                     arguments[0].c_str(),
                                     &actions,
                                     nullptr,
                                     pointers(arguments).data(),
                                     pointers(initial_environment).data());
      posix_spawn_file_actions_destroy(&actions);
      if (error != 0)
        throw std::runtime_error("Cannot start " + arguments[0]);
      return child;
    }

    Outcome
    wait(const pid_t child) const
    {
      int status = 0;
      waitpid(child, &status, 0);
      return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
              read(".stdout"),
              read(".stderr")};
    }

    Outcome
    kill(const pid_t child) const
    {
      ::kill(child, SIGKILL);
      return wait(child);
    }

    Outcome
    run(const Arguments &arguments, const unsigned int ranks = 0) const
    {
      return wait(start(arguments, ranks));
    }

    /** Runs @p parameters as the file run.prm. Results go to output/. */
    Outcome
    run_text(const std::string &parameters,
             Arguments          arguments = {},
             const unsigned int ranks     = 0) const
    {
      write("run.prm", parameters);
      arguments.insert(arguments.begin(), "run.prm");
      return run(arguments, ranks);
    }

    /** Runs the defaults with @p changes such as "Discretization/Degree=2". */
    Outcome
    run_with(const Arguments &changes, const unsigned int ranks = 0) const
    {
      Arguments arguments;
      for (const std::string &change : changes)
        arguments.insert(arguments.end(), {"--set", change});
      return run_text("set Problem = eigenvalue\n", arguments, ranks);
    }

    /** The number under the first @p key in summary.json. */
    double
    summary(const std::string &key, const std::string &folder = "output") const
    {
      const std::string text  = read(folder + "/summary.json");
      const std::size_t start = text.find("\"" + key + "\":");
      if (start == std::string::npos)
        throw std::runtime_error("summary.json has no " + key);
      return std::stod(text.substr(start + key.size() + 3));
    }

  private:
    static std::string
    variable(const char *name)
    {
      if (const char *value = std::getenv(name))
        return value;
      throw std::runtime_error(
        std::string("Run this test through ctest, or set ") + name);
    }

    static std::vector<char *>
    pointers(const std::vector<std::string> &strings)
    {
      std::vector<char *> result;
      for (const std::string &text : strings)
        result.push_back(const_cast<char *>(text.c_str()));
      result.push_back(nullptr);
      return result;
    }
  };
} // namespace SoftIGA::Testing

#endif
