#include "workloads.h"

#include <softiga/base/parallel.h>
#include <softiga/geometry/reader.h>
#include <softiga/problems/eigenvalue_problem.h>
#include <softiga/problems/source_problem.h>
#include <softiga/problems/wave_problem.h>

#include <algorithm>
#include <map>

#include "base/memory.h"
#include "base/stopwatch.h"
#include "base/vector_operations.h"
#include "operators/matrix_free.h"
#include "parts.h"
#include "problems/discretization.h"
#include "problems/spectrum.h"
#include "waves.h"

namespace Benchmark
{
  using namespace SoftIGA;
  using namespace SoftIGA::internal;

  namespace
  {
    /** The settings of a workload on one of our patches, or on a box. */
    Settings
    settings_for(const Workload &workload, const std::string &patch)
    {
      Settings settings;
      if (!patch.empty())
        settings.geometry.patch = read_patch(
          SOFTIGA_SOURCE_DIR "/parameter_files/geometry/" + patch + ".txt");
      settings.dimension               = patch == "quarter_annulus" ? 2 : 3;
      settings.discretization.degree   = workload.degree;
      settings.discretization.elements = {workload.elements};

      const auto is = [&](const char *word) {
        return workload.variant.find(word) != std::string::npos;
      };
      if (is("fe_values"))
        settings.solver.assembly = Assembly::fe_values;
      if (is("stencil"))
        settings.solver.assembly = Assembly::sum_factorization;
      if (is("standard"))
        settings.discretization.method = Method::standard;
      if (is("variable"))
        {
          settings.equation.stiffness_coefficient =
            ScalarField("2 + sin(3*x*y + z)");
          settings.equation.mass_coefficient =
            ScalarField("2 + cos(2*x - y*z)");
        }
      return settings;
    }

    Measurement
    eigenvalues(const Settings &settings)
    {
      const Stopwatch        stopwatch;
      const EigenvalueResult result =
        solve_eigenvalue_problem(settings, MPI_COMM_WORLD);
      return {stopwatch.seconds(),
              1. * result.summary.n_dofs,
              result.eigenvalues.back(),
              1. * result.summary.iterations.value_or(0)};
    }

    Measurement
    spectrum(const Workload &workload)
    {
      Settings settings           = settings_for(workload, "");
      settings.dimension          = workload.variant == "line" ? 1 : 3;
      settings.solver.eigenvalues = EigenvalueSelection::all;
      return eigenvalues(settings);
    }

    Measurement
    modes(const Workload &workload)
    {
      Settings settings           = settings_for(workload, "thick_ring");
      settings.solver.eigenvalues = EigenvalueSelection::lowest;
      return workload.variant == "shift_invert" ? shift_invert_modes(settings) :
                                                  eigenvalues(settings);
    }

    /** Iterates even where the program would choose the dense solver. */
    Measurement
    annulus_modes(const Workload &workload)
    {
      Settings settings           = settings_for(workload, "quarter_annulus");
      settings.solver.eigenvalues = EigenvalueSelection::lowest;
      const Setup          setup(settings, silent_observer());
      const Discretization pencil(setup, 0., MPI_COMM_WORLD, silent_observer());
      EigenvaluePlan       plan =
        plan_eigenvalue_problem(setup, MPI_COMM_WORLD, silent_observer());
      plan.solver = Eigensolver::iterative;

      const Stopwatch stopwatch;
      const Spectrum  spectrum =
        assembled_spectrum(pencil, plan, silent_observer());
      return {stopwatch.seconds(),
              1. * pencil.summary.n_dofs,
              spectrum.values.back(),
              1. * spectrum.iterations.value()};
    }

    /** Of the first column. */
    double
    absolute_sum(const MultiVector &x)
    {
      return sum_over_entries(x, [&](const std::size_t i) {
        return std::abs(x.column(0)[i]);
      });
    }

    Measurement
    assembly(const Workload &workload)
    {
      const Settings  settings = settings_for(workload, "thick_ring");
      const Stopwatch stopwatch;
      const Forms     forms(settings);
      std::vector<std::unique_ptr<Matrix>> matrices;
      for (const Form form : {Form::stiffness, Form::mass, Form::softness})
        matrices.push_back(forms.assemble(form));

      Measurement result{stopwatch.seconds(),
                         1. * forms.system.layout().size()};
      result.check = absolute_sum(matrices.front()->diagonal());
      return result;
    }

    /**
     * One product with K or M on the twisted bar, for a vector or for each of a
     * block of 12, by the stencil, or matrix-free on the full or the lean rule.
     */
    Measurement
    product(const Workload &workload)
    {
      const auto is = [&](const char *word) {
        return workload.variant.find(word) != std::string::npos;
      };
      Settings settings              = settings_for(workload, "twisted_bar");
      settings.discretization.method = Method::standard;
      settings.solver.assembly       = Assembly::sum_factorization;
      if (is("solid"))
        settings.equation.type = EquationType::solid;

      const Forms       forms(settings);
      const Form        form  = is("mass") ? Form::mass : Form::stiffness;
      const PatchModel &patch = forms.setup.model.patches[0];
      const std::unique_ptr<Operator> a =
        is("free") ?
          std::make_unique<MatrixFree>(patch,
                                       form,
                                       is("lean") ?
                                         lean_form_parts(patch, form) :
                                         form_parts(patch, form),
                                       forms.system.parts()[0].partition) :
          forms.assemble(form);

      MultiVector x(forms.system.layout(), is("block") ? 12 : 1), y(x);
      x.fill(1.);
      a->vmult(y, x);
      const Stopwatch stopwatch;
      unsigned int    repeats = 0;
      for (; repeats < 2 || stopwatch.seconds() < 0.5; ++repeats)
        a->vmult(y, x);

      Measurement result{stopwatch.seconds() / repeats / x.n_columns(),
                         1. * forms.system.layout().size()};
      result.check = absolute_sum(y);
      return result;
    }

    Measurement
    source(const Workload &workload)
    {
      Settings settings = settings_for(workload, "quarter_annulus");
      settings.problem  = ProblemType::source;
      settings.equation.right_hand_side = ScalarField("1 + x*y");
      const RunSummary summary =
        solve_source_problem(settings, MPI_COMM_WORLD).summary;
      return {summary.solve_seconds,
              1. * summary.n_dofs,
              0.,
              1. * summary.iterations.value()};
    }

    Measurement
    step(const Workload &workload)
    {
      const bool is_box      = workload.variant.rfind("box", 0) == 0,
                 is_twisted  = workload.variant.rfind("twisted", 0) == 0,
                 is_variable = workload.variant.rfind("variable", 0) == 0;
      Settings settings =
        settings_for(workload,
                     is_box ? "" : (is_twisted ? "twisted_bar" : "thick_ring"));
      settings.problem = ProblemType::wave;
      settings.equation.initial_displacement =
        ScalarField("exp(-200*((x-0.9)^2 + (y-0.9)^2 + (z-0.5)^2))");
      if (is_twisted)
        settings.equation.initial_displacement =
          ScalarField("exp(-200*(x^2 + y^2 + (z-1)^2))");
      if (is_box)
        settings.equation.initial_displacement =
          ScalarField("sin(pi*x)*sin(pi*y)*sin(pi*z)");
      // A step that is stable for both methods, so that both take as many.
      settings.time.step = 0.1 / workload.elements;
      settings.time.end_time =
        (is_twisted || is_variable ? 60 : 400) * *settings.time.step;
      settings.output.snapshots = 0;
      const Stopwatch  stopwatch;
      const RunSummary summary =
        solve_wave_problem(settings, MPI_COMM_WORLD).summary;
      const double seconds = summary.solve_seconds / summary.n_steps.value();
      return {seconds,
              1. * summary.n_dofs,
              summary.lambda_max.value(),
              (stopwatch.seconds() - summary.solve_seconds) / seconds};
    }
  } // namespace

  Measurement
  measure(const Workload &workload)
  {
    const std::map<std::string, Measurement (*)(const Workload &)> tasks = {
      {"part_assembly", measure_part},
      {"part_modes", measure_part},
      {"part_source", measure_part},
      {"start", [](const Workload &) { return Measurement(); }},
      {"spectrum", spectrum},
      {"assembly", assembly},
      {"fe_q_2d", fe_q_assembly},
      {"fe_q_3d", fe_q_assembly},
      {"product", product},
      {"modes", modes},
      {"annulus_modes", annulus_modes},
      {"source", source},
      {"wave", standing_wave},
      {"step", step}};

    Parallel::set_n_threads(workload.threads);
    Measurement result = tasks.at(workload.task)(workload);
    result.seconds     = Parallel::max(result.seconds, MPI_COMM_WORLD);
    result.megabytes   = Parallel::max(peak_memory(), MPI_COMM_WORLD) / 1e6;
    return result;
  }
} // namespace Benchmark
