#include <softiga/base/parallel.h>
#include <softiga/problems/wave_problem.h>

#include <algorithm>
#include <utility>

#include "base/format.h"
#include "base/stopwatch.h"
#include "operators/integrals.h"
#include "problems/initial_data.h"
#include "problems/loads.h"
#include "problems/probes.h"
#include "problems/runs.h"
#include "problems/time_steps.h"
#include "problems/wave_checkpoint.h"
#include "problems/wave_checks.h"
#include "problems/wave_damping.h"
#include "problems/wave_forcing.h"
#include "problems/wave_mass.h"

namespace SoftIGA
{
  using namespace internal;

  namespace
  {
    constexpr double      n_work_vectors     = 30.;
    constexpr std::size_t max_energy_samples = 1000;

    /** Probes are recorded at every step, up to the larger of these limits. */
    constexpr std::size_t max_probe_times  = 20'000,
                          max_probe_values = 2'000'000;

    std::size_t
    divide_up(const std::size_t a, const std::size_t b)
    {
      return (a + b - 1) / b;
    }

    /** The steps of the snapshots: the first, the last, and evenly between. */
    std::vector<std::size_t>
    plan_snapshots(const std::size_t wanted, const std::size_t n_steps)
    {
      const std::size_t        n = std::min(wanted, n_steps);
      std::vector<std::size_t> steps;
      for (std::size_t k = 0; n > 0 && k <= n; ++k)
        steps.push_back((k * n_steps + n / 2) / n);
      return steps;
    }

    /** A run that has not begun. A resumed one keeps its steps on any ranks. */
    WaveCheckpoint
    plan_run(const Settings       &settings,
             const Discretization &discretization,
             const WaveMass       &masses,
             const unsigned int    order,
             Observer             &observer)
    {
      const LargestEigenvalue lambda = masses.lambda_max();
      WaveCheckpoint          run;
      run.fingerprint            = wave_fingerprint(discretization.setup);
      run.lambda_max             = lambda.value;
      run.lambda_max_uncertainty = lambda.uncertainty;
      run.order                  = order;
      run.n_steps                = choose_time_grid(discretization.setup,
                                     order,
                                     lambda.value * (1. + lambda.uncertainty),
                                     observer)
                      .n_steps;
      run.history.probe_values.resize(settings.output.probes.size() *
                                      discretization.model.n_components());
      run.probe_stride =
        divide_up(run.n_steps,
                  std::max(max_probe_times,
                           max_probe_values /
                             (1 + run.history.probe_values.size())));
      return run;
    }

    /** Steps a wave to its end, and records it on the way. */
    class WaveRun : private Recorder
    {
    public:
      WaveRun(const Settings       &settings,
              const Discretization &discretization,
              const unsigned int    order,
              Observer             &observer,
              const WaveHooks      &hooks)
        : settings(settings)
        , discretization(discretization)
        , model(discretization.model)

        , observer(observer)
        , hooks(hooks)
        , probes(discretization.setup, settings.output.probes)
        , masses(discretization)
        , run(hooks.resume_from ?
                decode_checkpoint(*hooks.resume_from, discretization.setup) :
                plan_run(settings, discretization, masses, order, observer))
        , grid{settings.time.end_time, run.n_steps}
        , snapshot_steps(plan_snapshots(settings.output.snapshots, run.n_steps))
        , mass(&masses.for_steps())
        , forcing(discretization, masses.for_projections())
      {
        const double bound = run.lambda_max * (1. + run.lambda_max_uncertainty);
        if (run.order == spectral_order)
          {
            auto scheme =
              std::make_unique<SpectralScheme>(*discretization.stiffness,
                                               *mass,
                                               forcing.separable_loads(),
                                               grid,
                                               bound);
            spectral = scheme.get();
            stepper  = std::move(scheme);
            return;
          }
        damping.emplace(discretization, *mass, run.order, grid);
        stepper = std::make_unique<Leapfrog>(*discretization.stiffness,
                                             damping->inverse_mass(),
                                             forcing.load(*damping, grid),
                                             grid,
                                             run.order,
                                             bound,
                                             damping->for_stepper());
      }

      WaveResult
      solve()
      {
        RunSummary                 summary = discretization.summary;
        std::optional<InitialData> initial;
        if (hooks.resume_from)
          resume();
        else
          initial.emplace(project_initial_data(
            discretization, masses, forcing, grid, observer));
        const double start_up = working_seconds();

        Stopwatch unsaved;
        if (initial)
          start(*initial);
        initial.reset();
        while (stepper->progress().step < grid.n_steps)
          {
            if (hooks.checkpoint && settings.time.checkpoint_interval > 0. &&
                Parallel::max(unsaved.seconds(), discretization.communicator) >=
                  settings.time.checkpoint_interval)
              {
                save();
                unsaved = Stopwatch();
              }
            stepper->advance(*this);
            record();
          }
        summary.assembly_seconds += start_up;
        summary.solve_seconds = working_seconds() - start_up;
        return finish(summary);
      }

    private:
      double
      working_seconds() const
      {
        return clock.seconds() - seconds_in_hooks;
      }

      void
      start(const InitialData &initial)
      {
        stepper->start(initial.displacement, initial.velocity, *this);
        if (spectral != nullptr)
          {
            run.first_remainder_energy =
              forcing.remainder_energy(initial.displacement, 0, grid);
            run.history.energy_times = run.history.work = {0.};
            run.history.energy = {stepper->progress().first_energy +
                                  run.first_remainder_energy};
          }
        else
          run.first_remainder_energy = forcing.remainder_energy(*stepper, grid);
        record();
      }

      void
      resume()
      {
        const std::vector<DistributedVector *> state = stepper->state();
        for (std::size_t k = 0; k < state.size(); ++k)
          state[k]->scatter(run.state[k]);
        run.state.clear();
        for (const std::vector<double> &vector : std::exchange(run.sample, {}))
          sample.emplace_back(discretization.system.layout(), vector);
        earlier_products = run.n_products;
        stepper->resume(run.progress);
        observer.note(join("Resuming from the checkpoint at t = ",
                           grid.time(run.progress.step),
                           " (step ",
                           run.progress.step,
                           " of ",
                           grid.n_steps,
                           ")."));
      }

      void
      save()
      {
        const Stopwatch saving;
        run.progress = stepper->progress();
        run.most_iterations =
          std::max<std::size_t>(run.most_iterations, mass->most_iterations());
        for (const DistributedVector *vector : stepper->state())
          run.state.push_back(vector->gather());
        for (const DistributedVector &vector : sample)
          run.sample.push_back(vector.gather());
        const std::string bytes = encode_checkpoint(run);
        run.state.clear();
        run.sample.clear();
        hooks.checkpoint(bytes);
        seconds_in_hooks += saving.seconds();
      }

      std::vector<double>
      whole_displacement(const std::size_t n, const DistributedVector &w)
      {
        std::vector<double> coefficients =
          discretization.system.to_coefficients(w);
        add_scaled(coefficients, 1., forcing.remainder(grid.time(n)));
        return coefficients;
      }

      /** Records what is due after a step. */
      void
      record()
      {
        // A sample costs a product with M, so most steps take none.
        const std::size_t n = stepper->progress().step;
        const std::size_t stride =
          std::max(divide_up(grid.n_steps, max_energy_samples),
                   std::min<std::size_t>(10, divide_up(grid.n_steps, 10)));
        if (spectral != nullptr)
          run.n_products = earlier_products + spectral->n_products();
        if (spectral != nullptr || (n - 1) % stride == 0 || n == grid.n_steps)
          record_energy();
      }

      void
      record_energy()
      {
        const TimeIntegrator::Progress &done   = stepper->progress();
        const TimeIntegrator::Energy    energy = stepper->energy();
        const double remainder = forcing.remainder_energy(*stepper, grid);
        run.history.energy_times.push_back(grid.time(done.step) -
                                           stepper->lag());
        run.history.energy.push_back(energy.total + remainder);
        run.history.work.push_back(done.work +
                                   (remainder - run.first_remainder_energy));
        run.largest_imbalance =
          std::max(run.largest_imbalance,
                   std::abs(energy.total - done.first_energy - done.work));
        run.largest_magnitude =
          std::max(run.largest_magnitude, energy.magnitude);

        // What is left of a wave that has gone says little about it.
        const std::vector<double> &all = run.history.energy;
        if (sample.empty() ||
            all.back() >= 0.5 * *std::max_element(all.begin(), all.end()))
          {
            sample           = {stepper->displacement(), stepper->velocity()};
            run.sampled_step = done.step;
          }
      }

      bool
      wants_probes(const std::size_t n) const override
      {
        return !settings.output.probes.empty() &&
               (n % run.probe_stride == 0 || n == grid.n_steps);
      }

      std::vector<double>
      read_probes(const DistributedVector &w) const override
      {
        return probes.read(w);
      }

      void
      record_probes(const std::size_t n, std::vector<double> values) override
      {
        probes.add(values, forcing.remainder(grid.time(n)));
        run.history.probe_times.push_back(grid.time(n));
        for (std::size_t k = 0; k < values.size(); ++k)
          run.history.probe_values[k].push_back(values[k]);
      }

      bool
      wants_snapshot(const std::size_t n) const override
      {
        return (hooks.snapshot || hooks.field_snapshot) &&
               std::binary_search(snapshot_steps.begin(),
                                  snapshot_steps.end(),
                                  n);
      }

      void
      record_snapshot(const std::size_t n, const DistributedVector &w) override
      {
        const Stopwatch writing;
        const auto      next =
          std::lower_bound(snapshot_steps.begin(), snapshot_steps.end(), n);
        const unsigned int index = next - snapshot_steps.begin();
        const Field        field =
          discretization.setup.field(whole_displacement(n, w));
        if (hooks.snapshot)
          hooks.snapshot(index, grid.time(n), field.patches()[0].components[0]);
        if (hooks.field_snapshot)
          hooks.field_snapshot(index, grid.time(n), field);
        seconds_in_hooks += writing.seconds();
      }

      void
      report_progress(const double share) override
      {
        observer.progress("time steps", share);
      }

      double
      energy_drift() const
      {
        double scale = 0.;
        for (const double energy : run.history.energy)
          scale = std::max(scale, std::abs(energy));
        // A body at rest has no energy but the rounding of terms that cancel.
        if (scale <= 1e-14 * run.largest_magnitude)
          scale = run.largest_magnitude;
        return scale > 0. ? run.largest_imbalance / scale : 0.;
      }

      void
      check(RunSummary &summary)
      {
        const Stopwatch checking;
        const bool      is_plain =
          settings.discretization.method == Method::standard;
        if (sample.empty() || (is_plain && settings.output.probes.empty()))
          return;
        const WaveContent content =
          measure_content(discretization,
                          sample[0],
                          sample[1],
                          forcing.remainder(grid.time(run.sampled_step)));
        if (!is_plain)
          summary.softness_shift = content.softness_shift;

        // A stepping scheme has nothing between its steps.
        warn_of_content(discretization,
                        content,
                        spectral != nullptr || run.probe_stride > 1 ?
                          grid.time(run.probe_stride) :
                          0.,
                        observer);
        summary.check_seconds += checking.seconds();
      }

      WaveResult
      finish(RunSummary summary)
      {
        summary.lambda_max = run.lambda_max;
        if (run.lambda_max_uncertainty > 0.)
          summary.lambda_max_uncertainty = run.lambda_max_uncertainty;
        summary.scheme =
          spectral != nullptr ? Scheme::spectral : Scheme::stepping;
        if (spectral == nullptr)
          summary.order = run.order;
        summary.n_steps   = spectral != nullptr ? run.n_products : grid.n_steps;
        summary.time_step = grid.step();
        summary.energy_drift = energy_drift();
        if (*summary.energy_drift > 1e-6)
          observer.warning(
            join("The energy drifted by a relative ",
                 *summary.energy_drift,
                 ", so rounding errors are large in this run. A lower degree "
                 "or a more even mesh reduces them."));
        // Off a uniform box, zero says that the direct inverse passed its
        // check.
        if ((damping ? damping->inverse_mass() : *mass).iterates() ||
            discretization.setup.scales.empty())
          summary.iterations =
            std::max(static_cast<unsigned int>(run.most_iterations),
                     mass->most_iterations());

        check(summary);

        const std::vector<double> solution =
          whole_displacement(grid.n_steps, stepper->displacement());
        if (const std::optional<Data> &exact =
              discretization.setup.data.exact_solution)
          {
            const Distance error = distance(model,
                                            solution,
                                            *exact,
                                            grid.end_time,
                                            discretization.communicator);
            summary.l2_error     = error.l2;
            summary.h1_error     = error.h1;
          }

        std::vector<double> snapshot_times;
        for (const std::size_t n : snapshot_steps)
          snapshot_times.push_back(grid.time(n));
        const Field field = discretization.setup.field(solution);
        return {summary,
                field.patches()[0].components[0],
                std::move(run.history),
                std::move(snapshot_times),
                field};
      }

      const Settings       &settings;
      const Discretization &discretization;
      const DomainModel    &model;
      Observer             &observer;
      const WaveHooks      &hooks;

      const Stopwatch                 clock{};
      double                          seconds_in_hooks = 0.;
      const Probes                    probes;
      const WaveMass                  masses;
      WaveCheckpoint                  run;
      const TimeGrid                  grid;
      const std::vector<std::size_t>  snapshot_steps;
      InverseMass *const              mass;
      WaveForcing                     forcing;
      std::optional<WaveDamping>      damping;
      std::unique_ptr<TimeIntegrator> stepper;

      /** The stepper if it is that scheme, and its products before a resume. */
      const SpectralScheme *spectral         = nullptr;
      std::size_t           earlier_products = 0;

      /** The last u and v that had half of the largest energy. */
      std::vector<DistributedVector> sample;
    };
  } // namespace

  WaveResult
  internal::solve_wave_problem(const Setup     &setup,
                               const MPI_Comm   communicator,
                               Observer        &observer,
                               const WaveHooks &hooks)
  {
    check_time_settings(setup.settings.time);
    check_damping(setup, communicator);
    // A checkpoint has its own order.
    const unsigned int order =
      choose_order(setup, hooks.resume_from ? silent_observer() : observer);
    const auto run = [&](const Setup &chosen) {
      const Discretization discretization(
        chosen,
        n_work_vectors + (order == spectral_order ?
                            std::min<double>(chosen.settings.output.snapshots,
                                             SpectralScheme::max_snapshots) :
                            0.),
        communicator,
        observer,
        wave_products(chosen));
      return WaveRun(chosen.settings, discretization, order, observer, hooks)
        .solve();
    };
    if (!hooks.resume_from)
      return with_stable_space(setup, observer, run);

    const std::unique_ptr<Setup> coarse =
      setup_to_resume(*hooks.resume_from, setup);
    if (coarse)
      observer.note("The checkpoint was written on the mesh of an earlier "
                    "release, which has coarse ends and no kinks of its own. "
                    "This run goes on with that mesh.");
    return run(coarse ? *coarse : setup);
  }

  WaveResult
  solve_wave_problem(const Settings  &settings,
                     const MPI_Comm   communicator,
                     Observer        &observer,
                     const WaveHooks &hooks)
  {
    return solve_wave_problem(Setup(as_problem(settings, ProblemType::wave),
                                    observer),
                              communicator,
                              observer,
                              hooks);
  }
} // namespace SoftIGA
