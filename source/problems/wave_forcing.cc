#include "problems/wave_forcing.h"

#include "base/vector_operations.h"
#include "operators/integrals.h"
#include "problems/loads.h"
#include "problems/wave_damping.h"
#include "problems/wave_data.h"

namespace SoftIGA::internal
{
  WaveForcing::WaveForcing(const Discretization &discretization,
                           InverseMass          &mass)
    : discretization(discretization)
    , mass(mass)
    , boundary_values(discretization.setup.data.boundary_values)
  {
    const Setup  &setup  = discretization.setup;
    const System &system = discretization.system;
    for (const auto member : acting_data(setup))
      {
        const bool is_lifted = member == &ProblemData::boundary_values;
        const auto separated = separate_in_time(setup.data.*member);
        if (is_lifted)
          lifting.emplace(setup.model);
        else if (!separated)
          varying.*member = setup.data.*member;

        for (const TimeTerm &term : separated.value_or(std::vector<TimeTerm>()))
          if (is_lifted)
            {
              remainder_terms.emplace_back(term.amplitude,
                                           with_reaction(lift(term.shape, 0.),
                                                         0.));
              DistributedVector shape = remainder_terms.back().second.reaction;
              combine(shape, -1., shape, 0., shape);
              add_term(term.amplitude, shape);
            }
          else
            {
              ProblemData alone;
              alone.*member = term.shape;
              add_term(term.amplitude,
                       system.to_unknowns(applied_load(
                         setup.model, alone, 0., discretization.communicator)));
            }
      }

    const std::vector<Coordinates> &points =
      setup.settings.equation.point_sources;
    if (points.empty())
      return;
    if (const auto separated = separate_in_time(setup.data.point_strength))
      for (const TimeTerm &term : *separated)
        {
          std::vector<double> load(setup.model.first_coefficients().back());
          for (const PointSource &source :
               point_sources(setup.model, points, term.shape))
            source.add(load, source.strength({}));
          add_term(term.amplitude, system.to_unknowns(load));
        }
    else
      varying_sources =
        point_sources(setup.model, points, setup.data.point_strength);
  }

  void
  WaveForcing::add_term(const ScalarField       &amplitude,
                        const DistributedVector &shape)
  {
    if (amplitude.depends_on_time())
      {
        terms.push_back(
          {shape, [amplitude](const double t) { return amplitude({}, t); }});
        return;
      }
    if (!steady_load)
      steady_load.emplace(shape.layout());
    combine(*steady_load, 1., *steady_load, amplitude({}), shape);
  }

  Leapfrog::Load
  WaveForcing::load(const WaveDamping &damping, const TimeGrid &grid)
  {
    const bool integrates = !varying.right_hand_side.is_zero() ||
                            !varying.boundary_flux.is_zero() ||
                            !varying_sources.empty(),
               moves = lifting && boundary_values.depends_on_time(),
               drags = moves && damping.for_stepper().matrix != nullptr;
    if (!steady_load && terms.empty() && !integrates && !lifting)
      return {};

    const auto at = [this, &damping, grid, integrates, drags](
                      const double time) {
      const System     &system = discretization.system;
      DistributedVector sum =
        steady_load ? *steady_load : DistributedVector(system.layout());
      for (const SeparableLoad &term : terms)
        combine(sum, 1., sum, term.amplitude(time), term.shape);
      if (integrates)
        {
          std::vector<double> load = applied_load(discretization.model,
                                                  varying,
                                                  time,
                                                  discretization.communicator);
          for (const PointSource &source : varying_sources)
            source.add(load, source.strength({}, time));
          combine(sum, 1., sum, 1., system.to_unknowns(load));
        }
      if (lifting && remainder_terms.empty())
        combine(sum, 1., sum, -1., remainder_at(time)->reaction);
      if (drags)
        if (const std::vector<double> drag =
              damping.drag_of_remainder(remainder_rate(time, grid));
            !drag.empty())
          combine(sum, 1., sum, -1., system.to_unknowns(drag));
      return sum;
    };
    return {at, !terms.empty() || integrates || moves};
  }

  std::vector<SeparableLoad>
  WaveForcing::separable_loads() const
  {
    std::vector<SeparableLoad> loads = terms;
    if (steady_load)
      loads.push_back({*steady_load, [](double) { return 1.; }});
    for (const PointSource &source : varying_sources)
      {
        std::vector<double> load(
          discretization.model.first_coefficients().back());
        source.add(load, 1.);
        loads.push_back({discretization.system.to_unknowns(load),
                         [strength = source.strength](const double t) {
                           return strength({}, t);
                         }});
      }
    return loads;
  }

  const std::vector<double> &
  WaveForcing::remainder(const double time)
  {
    return lifting ? remainder_at(time)->coefficients : none;
  }

  double
  WaveForcing::remainder_energy(const TimeIntegrator &stepper,
                                const TimeGrid       &grid)
  {
    const std::size_t        n = stepper.progress().step;
    const DistributedVector &w = stepper.displacement();
    if (!lifting || stepper.lag() == 0.)
      return remainder_energy(w, n, grid);

    const double dt     = grid.step();
    const auto   before = remainder_at(grid.time(n - 1)),
               now      = remainder_at(grid.time(n));
    double twice        = dot(w, before->reaction) + dot(w, now->reaction) -
                   dt * dot(stepper.velocity(), now->reaction) +
                   dot(now->elastic, before->coefficients);
    if (before != now)
      {
        std::vector<double> change = now->coefficients;
        add_scaled(change, -1., before->coefficients);
        twice += form_energy(discretization.model,
                             Form::mass,
                             change,
                             discretization.communicator) /
                 (dt * dt);
      }
    return twice / 2.;
  }

  double
  WaveForcing::remainder_energy(const DistributedVector &w,
                                const std::size_t        n,
                                const TimeGrid          &grid)
  {
    if (!lifting)
      return 0.;
    const auto now = remainder_at(grid.time(n));
    double     twice =
      2. * dot(w, now->reaction) + dot(now->elastic, now->coefficients);
    if (boundary_values.depends_on_time())
      twice += form_energy(discretization.model,
                           Form::mass,
                           remainder_rate(grid.time(n), grid),
                           discretization.communicator);
    return twice / 2.;
  }

  std::vector<double>
  WaveForcing::lift(const Data &values, const double time) const
  {
    // The solve starts from zero, so that a resumed run gets the same bits.
    std::vector<double> r = lifting->lift(values, time);
    DistributedVector   projection(discretization.system.layout());
    mass.solve(
      projection,
      discretization.system.to_unknowns(apply_form(
        discretization.model, Form::mass, r, discretization.communicator)));
    add_scaled(r, -1., discretization.system.to_coefficients(projection));
    return r;
  }

  WaveForcing::Remainder
  WaveForcing::with_reaction(std::vector<double> coefficients,
                             const double        time) const
  {
    std::vector<double> elastic  = elastic_load(discretization, coefficients);
    DistributedVector   reaction = discretization.system.to_unknowns(elastic);
    return {time,
            std::move(coefficients),
            std::move(elastic),
            std::move(reaction)};
  }

  std::shared_ptr<const WaveForcing::Remainder>
  WaveForcing::remainder_at(const double time)
  {
    for (const auto &known : recent)
      if (known->time == time || !boundary_values.depends_on_time())
        return known;

    if (recent.size() == 3)
      recent.pop_front();
    if (remainder_terms.empty())
      return recent.emplace_back(std::make_shared<Remainder>(
        with_reaction(lift(boundary_values, time), time)));

    const std::vector<double> zero(remainder_terms[0].second.elastic.size());
    Remainder                 sum{time,
                  zero,
                  zero,
                  DistributedVector(discretization.system.layout())};
    for (const auto &[amplitude, part] : remainder_terms)
      {
        const double factor = amplitude({}, time);
        add_scaled(sum.coefficients, factor, part.coefficients);
        add_scaled(sum.elastic, factor, part.elastic);
        combine(sum.reaction, 1., sum.reaction, factor, part.reaction);
      }
    return recent.emplace_back(std::make_shared<Remainder>(std::move(sum)));
  }

  std::vector<double>
  WaveForcing::remainder_rate(const double time, const TimeGrid &grid) const
  {
    if (!lifting || !boundary_values.depends_on_time())
      return {};

    // A parabola through three times, which stay within the run.
    const double delta  = 1e-4 * grid.step(),
                 middle = std::clamp(time, delta, grid.end_time - delta),
                 s      = (time - middle) / delta;
    std::vector<double> rate(discretization.model.first_coefficients().back());
    for (const auto &[at, share] : {std::pair(middle - delta, s - 0.5),
                                    {middle, -2. * s},
                                    {middle + delta, s + 0.5}})
      {
        for (const auto &[amplitude, part] : remainder_terms)
          add_scaled(rate,
                     share / delta * amplitude({}, at),
                     part.coefficients);
        if (remainder_terms.empty() && share != 0.)
          add_scaled(rate, share / delta, lift(boundary_values, at));
      }
    return rate;
  }
} // namespace SoftIGA::internal
