// Prints the ratios of doc/performance.md, all from one run:
//
//   benchmark [SECTION]...
//   benchmark --run TASK VARIANT DEGREE ELEMENTS THREADS   (one measurement)

#include <softiga/base/parallel.h>

#include <boost/process/child.hpp>
#include <boost/process/io.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <map>

#include "base/stopwatch.h"
#include "parts.h"
#include "waves.h"

using namespace Benchmark;

namespace Benchmark
{
  Measurement
  spawn(const Workload &w)
  {
    std::vector<std::string> command = {std::filesystem::read_symlink(
                                          "/proc/self/exe"),
                                        "--run",
                                        w.task,
                                        w.variant,
                                        std::to_string(w.degree),
                                        std::to_string(w.elements),
                                        std::to_string(w.threads)};
    if (w.ranks > 1)
      command.insert(command.begin(),
                     {SOFTIGA_MPIEXEC, "-n", std::to_string(w.ranks)});

    boost::process::ipstream output;
    boost::process::child    child(command, boost::process::std_out > output);
    Measurement              m;
    output >> m.seconds >> m.unknowns >> m.check >> m.iterations >> m.megabytes;
    const bool has_printed = !output.fail();
    for (double value; output >> value;)
      m.values.push_back(value);
    child.wait();
    if (!has_printed || child.exit_code() != 0)
      throw std::runtime_error("The workload " + w.task + " failed.");
    return m;
  }

  std::vector<Measurement>
  run_in_turn(const std::vector<Workload> &workloads, const double seconds)
  {
    const SoftIGA::internal::Stopwatch stopwatch;
    std::vector<Measurement>           best(workloads.size(), {HUGE_VAL});
    for (unsigned int round = 0;
         round < 5 &&
         stopwatch.seconds() < seconds * static_cast<double>(best.size());
         ++round)
      for (std::size_t k = 0; k < best.size(); ++k)
        if (const Measurement m = spawn(workloads[k]);
            m.seconds < best[k].seconds)
          best[k] = m;
    for (std::size_t k = 0; k < best.size(); ++k)
      {
        const Workload    &w = workloads[k];
        const Measurement &m = best[k];
        std::printf(
          "  %-8s %-17s p=%u N=%-5u %u ranks x %u threads %8.0f unknowns "
          "%9.4g s %6.0f MB  result %.9g\n",
          w.task.c_str(),
          w.variant.c_str(),
          w.degree,
          w.elements,
          w.ranks,
          w.threads,
          m.unknowns,
          m.seconds,
          m.megabytes,
          m.check);
      }
    std::fflush(stdout);
    return best;
  }

  Measurement
  run(const Workload &w)
  {
    return run_in_turn({w})[0];
  }

  void
  report(const std::string &what,
         const double       value,
         const std::string &bound,
         const double       target)
  {
    const bool met = bound == ">=" ? value >= target : value <= target;
    std::printf("%-52s %8.3g  (target %s %g: %s)\n",
                what.c_str(),
                value,
                bound.c_str(),
                target,
                met ? "met" : "MISSED");
  }

} // namespace Benchmark

namespace
{
  /** How many times longer @p slow takes than @p fast. */
  double
  time_ratio(const Workload &slow, const Workload &fast)
  {
    const std::vector<Measurement> m = run_in_turn({slow, fast});
    return m[0].seconds / m[1].seconds;
  }

  void
  spectrum()
  {
    const Measurement start = spawn({"start", "-"});
    const Measurement dense = run({"spectrum", "fe_values", 3, 12});
    const Measurement all   = run({"spectrum", "box", 3, 101});
    const Measurement line  = run({"spectrum", "line", 3, 10'000});
    report("fe values on 12^3 over all eigenvalues of 101^3",
           dense.seconds / all.seconds,
           ">=",
           1.);
    report(
      "MB past start-up, 101^3", all.megabytes - start.megabytes, "<=", 200.);
    report("MB past start-up, 10^4 elements in 1D",
           line.megabytes - start.megabytes,
           "<=",
           200.);
  }

  void
  assembly()
  {
    for (const unsigned int n : {16, 32})
      report("fe values over sum factorization",
             time_ratio({"assembly", "fe_values", 3, n},
                        {"assembly", "stencil", 3, n}),
             ">=",
             20.);
    run({"assembly", "variable", 3, 32});
    run({"assembly", "stencil", 4, 32});
    run({"assembly", "automatic", 3, 32});
  }

  void
  product()
  {
    for (const std::string form :
         {"stiffness", "mass", "stiffness_block", "stiffness_solid"})
      {
        const unsigned int n       = form == "stiffness_solid" ? 20 : 32;
        const double       stencil = run({"product", form, 3, n}).seconds;
        for (const std::string rival : {"_free", "_free_lean"})
          std::printf("matrix-free over stencil, %s: %.3g\n",
                      (form + rival).c_str(),
                      run({"product", form + rival, 3, n}).seconds / stencil);
      }
  }

  void
  modes()
  {
    report("shift-invert ARPACK over our ten modes",
           time_ratio({"modes", "shift_invert", 3, 24},
                      {"modes", "soft", 3, 24}),
           ">=",
           10.);
  }

  void
  iterations()
  {
    for (const Workload &kind : {Workload{"source", "soft"},
                                 Workload{"source", "variable"},
                                 Workload{"annulus_modes", "soft"}})
      {
        std::vector<double> counts;
        for (unsigned int p = 2; p <= 6; ++p)
          {
            std::printf("  %s %s p=%u, N=16 to 128:",
                        kind.task.c_str(),
                        kind.variant.c_str(),
                        p);
            for (unsigned int n = 16; n <= 128; n *= 2)
              std::printf(" %4.0f",
                          counts.emplace_back(
                            spawn({kind.task, kind.variant, p, n}).iterations));
            std::printf("\n");
          }
        const auto [fewest, most] =
          std::minmax_element(counts.begin(), counts.end());
        report("most over fewest iterations", *most / *fewest, "<=", 2.);
      }
  }

  void
  scaling()
  {
    for (const std::string task : {"modes", "step"})
      {
        // These have 47^3 and 101^3 unknowns, a ratio of 9.92.
        const Measurement small = run({task, "soft", 3, 48});
        const Measurement large = run({task, "soft", 3, 102});
        report(task + ": time for ten times the unknowns",
               large.seconds / small.seconds,
               "<=",
               15.);
        report(task + ": memory for ten times the unknowns",
               large.megabytes / small.megabytes,
               "<=",
               12.);
        if (task == "modes")
          report("GB for ten modes of 10^6 unknowns",
                 large.megabytes / 1e3,
                 "<=",
                 12.);
      }
  }

  void
  step()
  {
    for (const std::string domain : {"box_", "ring_", "variable_"})
      report("a soft step over a standard one",
             time_ratio({"step", domain + "soft", 3, 48},
                        {"step", domain + "standard", 3, 48}),
             "<=",
             1.2);
  }

  void
  parallel()
  {
    for (const std::string task : {"assembly", "modes", "step"})
      {
        const std::string variant = task == "assembly" ? "stencil" : "soft";
        const std::vector<Measurement> m =
          run_in_turn({{task, variant, 3, 57},
                       {task, variant, 3, 57, 2, 1},
                       {task, variant, 3, 57, 1, 2}},
                      20.);
        const Measurement &one = m[0], &threads = m[1], &ranks = m[2];
        report(task + ": speed-up on two threads",
               one.seconds / threads.seconds,
               ">=",
               1.6);
        report(task + ": speed-up on two ranks",
               one.seconds / ranks.seconds,
               ">=",
               1.6);
        report(task + ": memory of each of two ranks",
               ranks.megabytes / one.megabytes,
               "<=",
               0.65);
      }
  }

  void
  soft_fem()
  {
    for (const auto &[task, nodes] :
         {std::pair("fe_q_2d", 360U), std::pair("fe_q_3d", 32U)})
      for (unsigned int p = 1; p <= 4; ++p)
        report("gradient jumps over the Laplace matrix",
               time_ratio({task, "jumps", p, nodes / p},
                          {task, "laplace", p, nodes / p}),
               "<=",
               3.);
  }

  void
  run_one(int argc, char **argv)
  {
    const auto number = [&](const int i) {
      return static_cast<unsigned int>(std::stoul(argv[i]));
    };
    const Workload workload{argv[2], argv[3], number(4), number(5), number(6)};
    const SoftIGA::Parallel::Session session(argc, argv);
    const Measurement                m = measure(workload);
    if (SoftIGA::Parallel::rank(MPI_COMM_WORLD) != 0)
      return;
    std::printf("%.6g %.0f %.12g %.0f %.1f\n",
                m.seconds,
                m.unknowns,
                m.check,
                m.iterations,
                m.megabytes);
    for (const double value : m.values)
      std::printf("%.15g\n", value);
  }

  void
  run_sections(const std::vector<std::string> &chosen)
  {
    std::map<std::string, void (*)()> sections = {{"assembly", assembly},
                                                  {"iterations", iterations},
                                                  {"modes", modes},
                                                  {"parallel", parallel},
                                                  {"product", product},
                                                  {"scaling", scaling},
                                                  {"soft_fem", soft_fem},
                                                  {"spectrum", spectrum},
                                                  {"step", step}};
    sections.merge(part_sections());
    sections.merge(wave_sections());
    for (const std::string &name : chosen)
      if (sections.count(name) == 0)
        throw std::runtime_error("There is no section \"" + name +
                                 "\". See doc/performance.md.");
    for (const auto &[name, section] : sections)
      if (chosen.empty() || std::count(chosen.begin(), chosen.end(), name) > 0)
        {
          std::printf("\n== %s\n", name.c_str());
          section();
        }
  }
} // namespace

int
main(int argc, char **argv)
{
  try
    {
      if (argc == 7 && std::string(argv[1]) == "--run")
        run_one(argc, argv);
      else
        run_sections({argv + 1, argv + argc});
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
