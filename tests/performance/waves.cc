#include "waves.h"

#include <cstdio>
#include <fstream>

#include "base/format.h"
#include "parts.h"
#include "spectral_elements.h"

namespace Benchmark
{
  using SoftIGA::internal::join;

  namespace
  {
    struct Contestant
    {
      std::string  wave, method;
      unsigned int degree;
      std::string  mesh;

      Workload
      workload() const
      {
        return {"wave", join(wave, "/", method, "/", mesh), degree, 0};
      }
    };

    /**
     * The cheapest mesh with an error of at most 1e-3 that a search found, for
     * each degree. The best degree of a wave and method comes first.
     */
    const std::vector<Contestant> contestants = {
      {"dirichlet", "spectral", spectral_degree, "2x4x2"},
      {"dirichlet", "soft", 5, "10x19x9"},
      {"dirichlet", "soft", 4, "11x22x11"},
      {"dirichlet", "soft", 3, "15x29x14"},
      {"dirichlet", "standard", 5, "10x19x9"},
      {"dirichlet", "standard", 4, "12x23x11"},
      {"dirichlet", "standard", 3, "18x35x17"},
      {"neumann", "spectral", spectral_degree, "2x4x2"},
      {"neumann", "soft", 5, "9x18x9"},
      {"neumann", "soft", 4, "11x22x11"},
      {"neumann", "soft", 3, "14x28x14"},
      {"neumann", "standard", 5, "9x18x9"},
      {"neumann", "standard", 4, "11x22x11"},
      {"neumann", "standard", 3, "17x34x17"},
      {"twisted", "spectral", spectral_degree, "2x2x2"},
      {"twisted", "soft", 4, "8x8x8"},
      {"twisted", "soft", 5, "7x7x7"},
      {"twisted", "soft", 3, "13x13x13"},
      {"twisted", "standard", 4, "9x9x9"},
      {"twisted", "standard", 5, "7x7x7"},
      {"twisted", "standard", 3, "13x13x13"},
      {"patches", "soft", 5, "7x7x7"},
      {"patches", "soft", 4, "8x8x8"},
      {"patches", "soft", 3, "12x12x12"},
      {"patches", "standard", 5, "7x7x7"},
      {"patches", "standard", 4, "8x8x8"},
      {"patches", "standard", 3, "13x13x13"},
      {"elastic", "soft", 5, "9x9x9"},
      {"elastic", "soft", 4, "12x12x12"},
      {"elastic", "soft", 3, "16x16x16"},
      {"elastic", "standard", 4, "12x12x12"},
      {"elastic", "standard", 5, "10x10x10"},
      {"elastic", "standard", 3, "15x15x15"},
      {"free_solid", "soft", 4, "12x12x12"},
      {"free_solid", "soft", 5, "10x10x10"},
      {"free_solid", "soft", 3, "17x17x17"},
      {"free_solid", "standard", 4, "12x12x12"},
      {"free_solid", "standard", 5, "10x10x10"},
      {"free_solid", "standard", 3, "19x19x19"}};

    /** At the best degree, unless one is given. */
    Workload
    contestant(const std::string &wave,
               const std::string &method,
               const unsigned int degree = 0)
    {
      for (const Contestant &c : contestants)
        if (c.wave == wave && c.method == method &&
            (degree == 0 || degree == c.degree))
          return c.workload();
      throw std::runtime_error(
        join("No mesh is known for ", wave, "/", method));
    }

    double
    over_soft(const std::string &rival,
              const std::string &wave,
              const unsigned int degree = 0)
    {
      const std::vector<Measurement> m =
        run_in_turn({contestant(wave, rival, degree),
                     contestant(wave, "soft", degree)},
                    4.);
      if (!(m[0].check <= 1e-3 && m[1].check <= 1e-3))
        throw std::runtime_error("The wave " + wave +
                                 " misses an error of 1e-3.");
      return m[0].seconds / m[1].seconds;
    }

    constexpr const char *plot_script =
      R"plot(set terminal svg size 860,380 font "sans,13" background "white"
set output "wave_race.svg"
set datafile separator ","
set logscale xy
set format y "10^{%T}"
set xlabel "stepping time on one core (s)"
set ylabel "relative L² error after 50 periods"
set xrange [0.005:5]
set yrange [1e-7:0.1]
set grid
set key top right reverse Left samplen 2 font ",11"
set multiplot layout 1,2
curve(wave, method) = strcol(1) eq wave && strcol(2) eq method ? column(6) : NaN
set datafile missing NaN
do for [wave in "dirichlet neumann"] {
  set title wave eq "dirichlet" ? "Thick ring, Dirichlet sides" : "Thick ring, Neumann sides"
  plot "wave_race.csv" skip 1 using (curve(wave, "spectral")):7 with linespoints lw 2 pt 5 lc "#555555" title "spectral elements, p = 8", \
    "" skip 1 using (curve(wave, "standard")):7 with linespoints lw 2 pt 9 lc "#d55e00" title "standard splines, p = 5", \
    "" skip 1 using (curve(wave, "soft")):7 with linespoints lw 2 pt 7 lc "#0072b2" title "soft splines, p = 5"
}
unset multiplot
)plot";

    void
    wave_race()
    {
      for (const std::string wave : {"dirichlet", "neumann"})
        report(wave + ": spectral elements over soft splines",
               over_soft("spectral", wave),
               ">=",
               2.);
      std::printf("twisted: spectral elements over soft splines: %.3g\n",
                  over_soft("spectral", "twisted"));
    }

    void
    wave_softness()
    {
      for (const std::string wave : {"dirichlet", "neumann"})
        for (unsigned int p = 3; p <= 5; ++p)
          report(join(wave, ", p = ", p, ": standard over soft splines"),
                 over_soft("standard", wave, p),
                 ">=",
                 1.5);
      for (const std::string wave :
           {"twisted", "patches", "elastic", "free_solid"})
        for (unsigned int p = 3; p <= 5; ++p)
          report(join(wave, ", p = ", p, ": standard over soft splines"),
                 over_soft("standard", wave, p),
                 ">=",
                 1.);
    }

    /** Writes wave_race.csv, and wave_race.gp, which plots it. */
    void
    wave_plot()
    {
      std::ofstream table("wave_race.csv");
      table << "wave,method,degree,mesh,unknowns,seconds,error\n";
      for (const std::string wave : {"dirichlet", "neumann"})
        for (const std::string method : {"spectral", "standard", "soft"})
          for (const unsigned int n :
               method == "spectral" ?
                 std::vector<unsigned int>{2, 3, 4} :
                 std::vector<unsigned int>{8, 10, 12, 15, 19})
            {
              const Contestant  c{wave,
                                 method,
                                 method == "spectral" ? spectral_degree : 5,
                                 join(n, "x", 2 * n, "x", n)};
              const Measurement m = spawn(c.workload());
              table << wave << ',' << method << ',' << c.degree << ',' << c.mesh
                    << ',' << m.unknowns << ',' << m.seconds << ',' << m.check
                    << '\n';
            }
      std::ofstream("wave_race.gp") << plot_script;
      std::printf("Wrote wave_race.csv. \"gnuplot wave_race.gp\" plots it.\n");
    }

    void
    wave_setup()
    {
      for (const std::string domain : {"ring", "twisted"})
        report(domain + ": the set-up at 48^3, in steps",
               run({"step", domain + "_soft", 3, 48}).iterations,
               "<=",
               300.);
    }
  } // namespace

  std::map<std::string, void (*)()>
  wave_sections()
  {
    return {{"wave_race", wave_race},
            {"wave_softness", wave_softness},
            {"wave_plot", wave_plot},
            {"wave_setup", wave_setup},
            {"wave_memory", wave_memory},
            {"released_step", released_step},
            {"released_modes", released_modes}};
  }
} // namespace Benchmark
