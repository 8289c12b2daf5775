#include "operators/separable_fit.h"

#include <cmath>

#include "operators/grid_geometry.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** Means of the logarithms of some weights, as [weight][point]. */
    using Profiles = std::vector<std::vector<double>>;

    /**
     * For each of @p points along @p axis, the mean over a few samples in the
     * other directions. With no points, that axis is sampled too.
     */
    Profiles
    log_profiles(const NurbsPatch          &patch,
                 const ParametricForm      &form,
                 const unsigned int         axis,
                 const std::vector<double> &points)
    {
      const unsigned int dim = patch.dimension();
      Grid               grid;
      grid.fill({0.});
      // These samples avoid the simple fractions at which patches have kinks.
      for (unsigned int d = 0; d < dim; ++d)
        grid[axis_of(d, dim)] = {
          0.073, 0.217, 0.361, 0.493, 0.641, 0.787, 0.929};
      if (!points.empty())
        grid[axis] = points;

      GridGeometry        geometry(patch, grid);
      const std::size_t   nx = grid[0].size();
      std::vector<double> weights(form.weights.size() * nx);
      Profiles            profiles(form.weights.size(),
                        std::vector<double>(
                          std::max<std::size_t>(points.size(), 1)));
      const double        share =
        static_cast<double>(profiles[0].size()) /
        static_cast<double>(nx * grid[1].size() * grid[2].size());

      std::array<std::size_t, 3> q;
      for (q[2] = 0; q[2] < grid[2].size(); ++q[2])
        for (q[1] = 0; q[1] < grid[1].size(); ++q[1])
          {
            geometry.move_to(q[1], q[2]);
            geometry.weights(form, weights.data(), nx);
            for (std::size_t c = 0; c < form.weights.size(); ++c)
              for (q[0] = 0; q[0] < nx; ++q[0])
                profiles[c][points.empty() ? 0 : q[axis]] +=
                  share * std::log(weights[c * nx + q[0]]);
          }
      return profiles;
    }

    std::vector<double>
    exponentials(std::vector<double> values)
    {
      for (double &value : values)
        value = std::exp(value);
      return values;
    }

    /** The weights of a @p component's pure derivatives, by direction. */
    ParametricForm
    pure_terms(const PatchModel  &model,
               const Form         form,
               const unsigned int component)
    {
      const unsigned int dim   = model.space.dimension(),
                         order = model.terms(form).order();
      const ParametricForm whole(model, form);
      ParametricForm result = whole.select([](const auto &) { return false; });
      for (unsigned int d = 0; d < (order > 0 ? dim : 1); ++d)
        for (const ParametricForm::Term &term : whole.terms)
          if (term.test == term.trial && term.test.component == component &&
              term.test.orders[axis_of(d, dim)] == order)
            result.weights.push_back(whole.weights[term.weight]);
      return result;
    }
  } // namespace

  std::vector<Factors>
  fit_stiffness_factors(const PatchModel &model, const unsigned int component)
  {
    const unsigned int dim   = model.space.dimension(),
                       order = model.equation.stiffness.order();
    const ParametricForm diagonal =
      pure_terms(model, Form::stiffness, component);
    const Profiles   means = log_profiles(model.patch, diagonal, 0, {});
    const TensorRule rules = volume_rules(model, order);

    std::vector<Factors> factors(dim);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const unsigned int axis = axis_of(d, dim);
        const LineRule     jumps =
          jump_rule(model.space.basis(d), model.boundary_factor, order);
        const Profiles along =
          log_profiles(model.patch, diagonal, axis, rules[axis].points);
        factors[d].stiffness =
          rules[axis].matrix(order, exponentials(along[d]));
        factors[d].softness =
          jumps.matrix(0,
                       exponentials(log_profiles(
                         model.patch, diagonal, axis, jumps.points)[d]));

        // The other directions' terms share this direction's mass.
        std::vector<double> shared(rules[axis].points.size());
        for (unsigned int other = 0; other < dim; ++other)
          for (std::size_t q = 0; other != d && q < shared.size(); ++q)
            shared[q] += (along[other][q] - means[other][0]) / (dim - 1);
        factors[d].mass = rules[axis].matrix(0, exponentials(shared));
      }
    return factors;
  }

  std::vector<double>
  mean_mass_weights(const PatchModel          &model,
                    const unsigned int         d,
                    const std::vector<double> &points,
                    const unsigned int         component)
  {
    return exponentials(log_profiles(model.patch,
                                     pure_terms(model, Form::mass, component),
                                     axis_of(d, model.space.dimension()),
                                     points)[0]);
  }

  std::vector<double>
  mass_factor_weights(const PatchModel          &model,
                      const unsigned int         d,
                      const std::vector<double> &points,
                      const unsigned int         component)
  {
    // The first factor carries the size of the weight.
    const double size =
      d == 0 ? 1. : mean_mass_weights(model, d, {}, component)[0];
    std::vector<double> weights =
      mean_mass_weights(model, d, points, component);
    for (double &weight : weights)
      weight /= size;
    return weights;
  }

  std::vector<Factors>
  fit_mass_factors(const PatchModel &model, const unsigned int component)
  {
    const TensorRule     rules = volume_rules(model, 0);
    std::vector<Factors> factors(model.space.dimension());
    for (unsigned int d = 0; d < factors.size(); ++d)
      {
        const LineRule &rule = rules[axis_of(d, factors.size())];
        factors[d].mass =
          rule.matrix(0, mass_factor_weights(model, d, rule.points, component));
      }
    return factors;
  }

  LineFit
  fit_line(const PatchModel  &model,
           const unsigned int d,
           const unsigned int component)
  {
    const unsigned int order = model.equation.stiffness.order();
    const SplineBasis  basis = model.space.basis(d).without_conditions();
    const LineRule     rule  = gauss_rule(basis,
                                     basis.degree() + 1,
                                     order,
                                     model.mass_softness(d)),
                   jumps     = jump_rule(basis, model.boundary_factor, order);
    const auto stiffness     = [&](const std::vector<double> &points) {
      return exponentials(
        log_profiles(model.patch,
                     pure_terms(model, Form::stiffness, component),
                     axis_of(d, model.space.dimension()),
                     points)[d]);
    };
    LineFit fit{rule.points,
                stiffness(rule.points),
                mean_mass_weights(model, d, rule.points, component),
                {}};
    fit.factors = {rule.matrix(order, fit.stiffness),
                   jumps.matrix(0, stiffness(jumps.points)),
                   rule.matrix(0, fit.mass)};
    return fit;
  }

  namespace
  {
    /** The sum of the constant weights of the terms of @p form in u^2. */
    double
    weight_of(const BilinearForm &form, const Derivative &u)
    {
      double sum = 0.;
      for (const BilinearForm::Term &term : form.terms)
        if (const Coefficient &coefficient =
              form.coefficients[term.coefficient];
            term.test == u)
          sum +=
            term.factor * coefficient.checked(coefficient.field({}), {}, 1);
      return sum;
    }
  } // namespace

  std::vector<double>
  separation_constants(const PatchModel &model)
  {
    const Equation &equation = model.equation;
    if (!model.is_uniform() || equation.n_components > 1)
      return {};
    for (const BilinearForm::Term &term : equation.stiffness.terms)
      if (!(term.test == term.trial) || term.test.order() != 1)
        return {};

    std::vector<double> constants;
    for (const double length : *model.patch.box_lengths())
      constants.push_back(
        weight_of(equation.stiffness, Derivative::gradient(constants.size())) /
        (weight_of(equation.mass, {}) * length * length));
    return constants;
  }

  std::vector<Factors>
  box_factors(const PatchModel &model)
  {
    const std::vector<double> constants = separation_constants(model);
    std::vector<Factors>      factors;
    for (unsigned int d = 0; d < constants.size(); ++d)
      {
        // The first mass carries the mass coefficient.
        const double mass = model.patch.box_lengths()->at(d) *
                            (d == 0 ? weight_of(model.equation.mass, {}) : 1.);
        const auto matrix = [](const LineRule    &rule,
                               const unsigned int derivative,
                               const double       factor) {
          return rule.matrix(derivative,
                             std::vector<double>(rule.points.size(), factor));
        };
        const SplineBasis &basis = model.space.basis(d);
        const LineRule     rule =
          gauss_rule(basis, basis.degree() + 1, 1, model.mass_softness(d));
        factors.push_back({matrix(rule, 1, constants[d] * mass),
                           matrix(jump_rule(basis, model.boundary_factor),
                                  0,
                                  constants[d] * mass),
                           matrix(rule, 0, mass)});
      }
    return factors;
  }
} // namespace SoftIGA::internal
