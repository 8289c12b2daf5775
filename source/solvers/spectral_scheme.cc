#include "solvers/spectral_scheme.h"

#include <softiga/base/exceptions.h>

#include "base/format.h"
#include "base/vector_operations.h"
#include "base/vectorized.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr int n_held = 8;

    /** The tables of a segment grow with its steps. */
    constexpr std::size_t max_steps = 8192;

    /** Sets @p next to a combination of four vectors, in one pass. */
    void
    update(const DistributedVector             &next,
           const std::array<double, 4>          factors,
           const std::array<const double *, 4> &vectors)
    {
      double *out = next.data();
      Parallel::for_ranges(
        next.local_size(),
        entries_per_thread,
        [&](const std::size_t begin, const std::size_t end) {
          for_packs(begin, end, [=](auto pack, const std::size_t i) {
            using Pack      = typename decltype(pack)::type;
            const auto term = [&](const int k) -> const Pack & {
              return *reinterpret_cast<const Pack *>(vectors[k] + i);
            };
            *reinterpret_cast<Pack *>(out + i) =
              factors[0] * term(0) + factors[1] * term(1) +
              factors[2] * term(2) + factors[3] * term(3);
          });
        });
    }

    bool
    is_zero(const DistributedVector &x)
    {
      return sum_over_entries(x, [&](const std::size_t i) {
               return std::abs(x[i]);
             }) == 0.;
    }
  } // namespace

  /** The results of a segment so far. */
  struct SpectralScheme::Attempt
  {
    const Segment                  &segment;
    const SpectralWeights          &weights;
    const std::vector<std::size_t> &active;
    Recorder                       &recorder;
    /** The columns of the weights that are vectors. */
    MultiVector sums;
    double      work = 0.;
  };

  SpectralScheme::SpectralScheme(const Matrix              &stiffness,
                                 InverseMass               &mass,
                                 std::vector<SeparableLoad> the_loads,
                                 const TimeGrid            &grid,
                                 const double               lambda_max,
                                 const std::size_t          segment_products)
    : stiffness(stiffness)
    , mass(mass)
    , loads(std::move(the_loads))
    , grid(grid)
    // The weights cost the square of the products, which few unknowns notice.
    , segment_products(static_cast<double>(
        segment_products > 0 ?
          segment_products :
          std::clamp<std::size_t>(stiffness.layout().size(), 1000, 4000)))
    , u(stiffness.layout())
    , v(u)
    , force(u)
    , acceleration(u)
    , stiffness_diagonal(stiffness.diagonal())
    , terms(stiffness.layout(), n_held)
  {
    done.lambda_bound =
      std::max(1.004 * lambda_max, std::pow(grid.end_time, -2));
    for (const SeparableLoad &load : loads)
      mass.solve(sources.emplace_back(stiffness.layout()), load.shape);
  }

  void
  SpectralScheme::start(const DistributedVector &displacement,
                        const DistributedVector &velocity,
                        Recorder                &recorder)
  {
    u                 = displacement;
    v                 = velocity;
    done.first_energy = energy().total;
    recorder.offer(0, u);
    advance(recorder);
  }

  void
  SpectralScheme::resume(const Progress &progress)
  {
    const double estimate = done.lambda_bound;
    done                  = progress;
    done.lambda_bound     = std::max(done.lambda_bound, estimate);
  }

  Segment
  SpectralScheme::plan(const Recorder           &recorder,
                       std::vector<std::size_t> &active) const
  {
    // What is left is cut into equal segments, unless snapshots end one early.
    const double per_step = grid.step() * std::sqrt(done.lambda_bound) / 2.,
                 left     = static_cast<double>(grid.n_steps - done.step);
    if (!(per_step <= 1e5))
      throw RunError(
        join("A step of ",
             grid.step(),
             " spans ",
             per_step,
             " products of the spectral scheme. Choose a smaller Time/Step."));
    const double n_segments =
      std::ceil(left * std::max(per_step / segment_products, 1. / max_steps));
    const auto longest = static_cast<std::size_t>(std::ceil(left / n_segments));

    Segment segment = {done.lambda_bound,
                       grid.step(),
                       0,
                       static_cast<std::size_t>(std::ceil(per_step / 1.05)),
                       !is_zero(u),
                       !is_zero(v),
                       {},
                       {},
                       {}};
    while (segment.n_steps < longest &&
           segment.snapshots.size() < max_snapshots)
      {
        const std::size_t step = done.step + ++segment.n_steps;
        if (recorder.wants_snapshot(step))
          segment.snapshots.push_back(segment.n_steps);
        if (recorder.wants_probes(step))
          segment.probes.push_back(segment.n_steps);
      }

    active.clear();
    for (std::size_t s = 0; s < loads.size(); ++s)
      {
        TimeRule rule =
          resolve_time_function(loads[s].amplitude,
                                grid.time(done.step),
                                grid.time(done.step + segment.n_steps),
                                segment.n_steps * segment.panels_per_step,
                                grid.end_time / 8192.);
        // The tail of a pulse that is over is not worth its corrections.
        if (rule.size * std::sqrt(dot(loads[s].shape, sources[s])) <=
            1e-14 * std::sqrt(done.gross_work))
          continue;
        segment.loads.push_back(std::move(rule));
        active.push_back(s);
      }
    return segment;
  }

  void
  SpectralScheme::advance(Recorder &recorder)
  {
    for (int n_attempts = 0; n_attempts < 40; ++n_attempts)
      {
        std::vector<std::size_t> active;
        const Segment            segment = plan(recorder, active);
        const SpectralWeights    weights(segment);
        Attempt                  attempt = {segment,
                                            weights,
                                            active,
                                            recorder,
                                            MultiVector(u.layout(), weights.work(0))};

        // The corrections come first, since they make the kick.
        const int   n_times = segment.probes.size();
        DenseMatrix values(n_times > 0 ? recorder.read_probes(u).size() : 0,
                           n_times);
        const auto add_readings = [&](const DenseMatrix &readings,
                                      const double      *columns,
                                      const int          first,
                                      const int          count) {
          multiply(Transpose::no,
                   Transpose::no,
                   values.rows,
                   count,
                   readings.columns,
                   1.,
                   readings.column(0),
                   values.rows,
                   columns,
                   readings.columns,
                   1.,
                   values.column(first),
                   values.rows);
        };
        std::optional<DenseMatrix> readings = DenseMatrix();
        for (std::size_t s = 0; s < weights.corrections.size() && readings; ++s)
          if ((readings = recur(s < active.size() ? sources[active[s]] : v,
                                segment.lambda_max,
                                weights.corrections[s],
                                false,
                                attempt)))
            add_readings(*readings,
                         weights.corrections[s].column(weights.first_probe()),
                         0,
                         n_times);
        if (readings)
          readings = recur(u, weights.lambda, weights.main, true, attempt);
        if (!readings)
          continue;
        for (int first = 0; first < n_times && weights.main.rows > 0;)
          {
            const DenseMatrix columns = weights.probe_weights(first);
            add_readings(*readings, columns.column(0), first, columns.columns);
            first += columns.columns;
          }

        for (int j = 0; j < n_times; ++j)
          recorder.record_probes(done.step + segment.probes[j],
                                 {values.column(j), values.column(j + 1)});
        for (std::size_t j = 0; j < segment.snapshots.size(); ++j)
          recorder.record_snapshot(done.step + segment.snapshots[j],
                                   DistributedVector(attempt.sums,
                                                     weights.work(0) - 1 - j));
        u = DistributedVector(attempt.sums, SpectralWeights::displacement);
        v = DistributedVector(attempt.sums, SpectralWeights::velocity);
        done.step += segment.n_steps;
        done.work += attempt.work;
        done.gross_work += std::abs(attempt.work);
        recorder.report_progress(static_cast<double>(done.step) /
                                 static_cast<double>(grid.n_steps));
        return;
      }
    throw RunError("The spectral scheme found no bound on the spectrum. Use "
                   "Time/Order 2 or 4.");
  }

  std::optional<DenseMatrix>
  SpectralScheme::recur(const DistributedVector &first,
                        const double             lambda,
                        const DenseMatrix       &weights,
                        const bool               is_main,
                        Attempt                 &attempt)
  {
    const int  n    = weights.rows;
    const auto term = [&](const int k) {
      return DistributedVector(terms, k % n_held);
    };
    DenseMatrix readings(0, n);
    term(0) = first;
    // An iterating mass starts from here, in a resumed run too.
    acceleration.fill(0.);
    for (int k = 0; k < n; ++k)
      {
        const DistributedVector y = term(k);
        if (!attempt.segment.probes.empty())
          {
            const std::vector<double> values = attempt.recorder.read_probes(y);
            readings.rows                    = values.size();
            readings.values.insert(readings.values.end(),
                                   values.begin(),
                                   values.end());
          }
        for (std::size_t s = 0; s < attempt.active.size(); ++s)
          if (const double weight = weights(k, attempt.weights.work(s));
              weight != 0.)
            attempt.work +=
              weight * column_products(loads[attempt.active[s]].shape, y)[0];

        if (const int held = k % n_held + 1; held == n_held || k + 1 == n)
          {
            // The snapshots that are complete are the last columns.
            DenseMatrix batch(held, 0);
            for (int j = 0; j < attempt.weights.work(0) &&
                            (!is_main || j < SpectralWeights::first_snapshot ||
                             weights(k + 1 - held, j) != 0.);
                 ++j, ++batch.columns)
              batch.values.insert(batch.values.end(),
                                  weights.column(j) + k + 1 - held,
                                  weights.column(j) + k + 1);
            add_product(attempt.sums, 1., 1., terms, batch);
            if (is_main)
              attempt.recorder.report_progress(
                (static_cast<double>(done.step) +
                 static_cast<double>(attempt.segment.n_steps) * k / n) /
                static_cast<double>(grid.n_steps));
          }
        if (k + 1 == n)
          break;

        stiffness.vmult(force, y);
        mass.solve(acceleration, force);
        ++products;
        if ((k % 32 == 8 || k + 2 == n) && !confirm_bound(y))
          return std::nullopt;

        DistributedVector next = term(k + 1);
        const double     *a    = acceleration.data();
        const std::size_t n_forces =
          is_main && k > 0 ? attempt.active.size() : 0;
        if (k == 0)
          update(
            next,
            {{1., -2. / lambda, is_main ? 1. : 0., 0.}},
            {{y.data(), a, attempt.sums.column(SpectralWeights::kick), a}});
        else
          update(next,
                 {{2.,
                   -1.,
                   -4. / lambda,
                   n_forces > 0 ? attempt.weights.forces(k, 0) : 0.}},
                 {{y.data(),
                   term(k - 1).data(),
                   a,
                   n_forces > 0 ? sources[attempt.active[0]].data() : a}});
        for (std::size_t s = 1; s < n_forces; ++s)
          combine(next,
                  1.,
                  next,
                  attempt.weights.forces(k, s),
                  sources[attempt.active[s]]);
      }
    return readings;
  }

  bool
  SpectralScheme::confirm_bound(const DistributedVector &y)
  {
    // A mode past the bound grows until it rules this quotient. Until then it
    // has grown too little to matter, since the expansion's error is the
    // tolerance times that growth. The third sum covers rounding in rigid
    // motion.
    const double *x = y.data(), *f = force.data(), *a = acceleration.data(),
                 *diagonal = stiffness_diagonal.data();
    const auto   sums      = sum_over_entries<3>(y, [=](const std::size_t i) {
      return std::array<double, 3>{
        {a[i] * f[i], x[i] * f[i], diagonal[i] * x[i] * x[i]}};
    });
    const double quotient =
      sums[0] / (std::abs(sums[1]) + 1e-13 * sums[2] + 1e-250);
    if (!std::isfinite(quotient))
      throw RunError(join("The solution overflowed after t = ",
                          grid.time(done.step),
                          ". Rescale the data."));
    if (quotient <= done.lambda_bound)
      return true;
    done.lambda_bound = 1.05 * quotient;
    return false;
  }

  SpectralScheme::Energy
  SpectralScheme::energy()
  {
    stiffness.vmult(force, u);
    const double *x = u.data(), *f = force.data(),
                 *diagonal = stiffness_diagonal.data();
    const double kinetic   = mass.square(v);
    const auto   sums      = sum_over_entries<2>(u, [=](const std::size_t i) {
      return std::array<double, 2>{{x[i] * f[i], diagonal[i] * x[i] * x[i]}};
    });
    if (!std::isfinite(kinetic + sums[0]))
      throw RunError(join("The solution overflowed by t = ",
                          grid.time(done.step),
                          ". Rescale the data."));
    return {(kinetic + sums[0]) / 2., (kinetic + sums[1]) / 2.};
  }
} // namespace SoftIGA::internal
