#include "solvers/leapfrog.h"

#include <softiga/base/exceptions.h>

#include <limits>

#include "base/format.h"
#include "base/vector_operations.h"

namespace SoftIGA::internal
{
  Leapfrog::Leapfrog(const Matrix      &stiffness,
                     InverseMass       &mass,
                     Load               the_load,
                     const TimeGrid    &grid,
                     const unsigned int order,
                     const double       lambda_max,
                     const Damping     &damping)
    : stiffness(stiffness)
    , mass(mass)
    , load(std::move(the_load))
    , grid(grid)
    , c(order == 4 ? grid.step() * grid.step() / 12. : 0.)
    , margin(order == 4 ? 0.25 :
                          1. - grid.step() * grid.step() * lambda_max / 4.)
    , u(stiffness.layout())
    , v(u)
    , force(u)
    , scratch(u)
    , stiffness_diagonal(stiffness.diagonal())
    , correction(order == 4 ? std::make_unique<DistributedVector>(u) : nullptr)
    , a(std::make_unique<DistributedVector>(u))
    , previous_a(std::make_unique<DistributedVector>(u))
  {
    loads.fill(std::make_shared<DistributedVector>(load.at ? load.at(0.) : u));
    if (damping.matrix != nullptr)
      damped.emplace(stiffness, mass, damping, order, grid.step());
  }

  void
  Leapfrog::start(const DistributedVector &displacement,
                  const DistributedVector &velocity,
                  Recorder                &recorder)
  {
    const double dt = grid.step();
    set_force(*loads[2], displacement);
    mass.solve(*previous_a, force);

    *a = *previous_a;
    if (damped)
      v =
        damped->first_velocity(displacement, velocity, [&](const double time) {
          return load.depends_on_time ? load.at(time) : *loads[2];
        });
    else
      {
        // Simpson's rule for the remainder of Taylor's series needs a(dt / 2).
        combine(u, 1., displacement, dt / 2., velocity);
        combine(u, 1., u, dt * dt / 8., *previous_a);
        set_force(load.depends_on_time ? load.at(dt / 2.) : *loads[2], u);
        mass.solve(*a, force);
        combine(v, 1., velocity, dt / 6., *previous_a);
        combine(v, 1., v, dt / 3., *a);
      }
    combine(u, 1., displacement, dt, v);

    done      = Progress();
    done.step = 1;
    push_load(1);
    set_force(*loads[2], u);
    mass.solve(*a, force);
    double kinetic    = 0.;
    done.first_energy = measure(kinetic).total;
    recorder.offer(0, displacement);
    record(recorder);
  }

  void
  Leapfrog::record(Recorder &recorder) const
  {
    recorder.offer(done.step, u);
    recorder.report_progress(static_cast<double>(done.step) /
                             static_cast<double>(grid.n_steps));
  }

  void
  Leapfrog::resume(const Progress &progress)
  {
    done = progress;
    push_load(done.step - 1);
    push_load(done.step);
    set_force(*loads[2], u);
  }

  void
  Leapfrog::advance(Recorder &recorder)
  {
    push_load(done.step + 1);
    const double  dt     = grid.step();
    const double *before = loads[0]->data(), *now = loads[1]->data(),
                 *next              = loads[2]->data();
    const double *acceleration      = a->data();
    const auto    second_difference = [=](const std::size_t i) {
      return (next[i] - now[i]) - (now[i] - before[i]);
    };

    if (damped)
      scratch = force;
    if (correction)
      {
        stiffness.vmult(force, *a);
        double      *f     = force.data();
        const double scale = 1. / (dt * dt);
        for_entries(u, [=](const std::size_t i) {
          f[i] = scale * second_difference(i) - f[i];
        });
        if (damped)
          combine(scratch, 1., scratch, c, force);
        else
          mass.solve(*correction, force);
      }
    if (damped)
      {
        combine(force, 0.5 / dt, *loads[2], -0.5 / dt, *loads[0]);
        const DampedStep::Balance balance = damped->solve(scratch, v, force);
        done.dissipated += balance.dissipated;
        done.work += balance.work - balance.dissipated;
        done.gross_work += std::abs(balance.work);
      }

    // For order two, the weights of the terms of order four are zero.
    const double *extra = correction ? correction->data() : acceleration;
    const double *rate  = damped ? scratch.data() : acceleration;
    const double  share = damped ? 0. : c, weight = c, twelfth = c / (dt * dt);
    double       *x = u.data(), *speed = v.data();
    const auto    move = [=](const std::size_t i) {
      speed[i] += dt * (rate[i] + share * extra[i]);
      x[i] += dt * speed[i];
    };
    if (load.at)
      {
        const double work =
          0.5 * sum_over_entries(u, [=](const std::size_t i) {
            const double old_speed = speed[i];
            move(i);
            return (now[i] + twelfth * second_difference(i)) * dt *
                     (old_speed + speed[i]) -
                   weight * acceleration[i] * (next[i] - before[i]);
          });
        done.work += work;
        done.gross_work += std::abs(work);
      }
    else
      for_entries(u, move);
    ++done.step;

    std::swap(a, previous_a);
    if (mass.iterates())
      {
        double *guess = a->data();
        for_entries(u, [=](const std::size_t i) {
          guess[i] = 2. * acceleration[i] - guess[i];
        });
      }
    set_force(*loads[2], u);
    mass.solve(*a, force);
    record(recorder);
  }

  std::vector<DistributedVector *>
  Leapfrog::state()
  {
    std::vector<DistributedVector *> vectors = {&u,
                                                &v,
                                                a.get(),
                                                previous_a.get()};
    if (correction)
      vectors.push_back(correction.get());
    return vectors;
  }

  Leapfrog::Energy
  Leapfrog::energy()
  {
    // An unstable mode conserves the discrete energy too, as the difference of
    // two growing parts. So we watch one of them.
    double       kinetic = 0.;
    const Energy result  = measure(kinetic);
    const double supplied =
      std::abs(done.first_energy) + done.gross_work +
      std::numeric_limits<double>::epsilon() * result.magnitude + 1e-250;
    if (!std::isfinite(result.total) || !(margin * kinetic <= 100. * supplied))
      throw RunError(join("The solution blew up by t = ",
                          grid.time(done.step),
                          " (step ",
                          done.step,
                          "). Choose a smaller Time/Step than ",
                          grid.step(),
                          "."));
    return result;
  }

  Leapfrog::Energy
  Leapfrog::measure(double &kinetic)
  {

    const double  dt = grid.step(), weight = c;
    const double *x = u.data(), *speed = v.data(), *f = force.data(),
                 *l = loads[2]->data(), *old_a = previous_a->data(),
                 *diagonal = stiffness_diagonal.data();
    const auto sums        = sum_over_entries<2>(u, [=](const std::size_t i) {
      return std::array<double, 2>{
        {(x[i] - dt * speed[i]) * (l[i] - f[i]) - weight * old_a[i] * f[i],
         diagonal[i] * x[i] * x[i]}};
    });
    kinetic = mass.square(v) / 2. + (damped ? damped->added_energy(v) : 0.);
    return {kinetic + sums[0] / 2., kinetic + sums[1] / 2.};
  }

  void
  Leapfrog::set_force(const DistributedVector &applied,
                      const DistributedVector &displacement)
  {
    stiffness.vmult(force, displacement);
    double       *f = force.data();
    const double *l = applied.data();
    for_entries(u, [=](const std::size_t i) { f[i] = l[i] - f[i]; });
  }

  void
  Leapfrog::push_load(const std::size_t n)
  {
    if (load.depends_on_time)
      loads = {{loads[1],
                loads[2],
                std::make_shared<DistributedVector>(load.at(grid.time(n)))}};
  }
} // namespace SoftIGA::internal
