#include "operators/form_parts.h"

#include <algorithm>
#include <map>

#include "geometry/bernstein.h"
#include "operators/factor_rule.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The derivatives by the parameters that make up a @p physical one. */
    std::vector<Orders>
    parametric_orders(const Derivative &physical, const NurbsPatch &patch)
    {
      const unsigned int dim  = patch.dimension();
      GridIndex          size = {{1, 1, 1}};
      for (unsigned int d = 0; d < dim; ++d)
        size[axis_of(d, dim)] = 3;

      std::vector<Orders> result;
      for_each_index(size, [&](const Orders &orders) {
        const unsigned int order = orders[0] + orders[1] + orders[2];
        if (patch.box_lengths() ?
              orders == physical.orders :
              order <= physical.order() && (order > 0 || physical.order() == 0))
          result.push_back(orders);
      });
      return result;
    }

    Derivative
    by_axis(const Derivative &derivative, const unsigned int dim)
    {
      Derivative result{derivative.component, {}};
      for (unsigned int d = 0; d < dim; ++d)
        result.orders[axis_of(d, dim)] = derivative.orders[d];
      return result;
    }

    /**
     * The parts on the softened faces of each direction, whose jump takes the
     * place of the derivatives of this @p order along the face's normal.
     */
    std::vector<FormPart>
    face_parts(const PatchModel  &model,
               const FormPart    &whole,
               const unsigned int order,
               const double       factor)
    {
      std::vector<FormPart> parts;
      for (unsigned int d = 0; d < model.space.dimension(); ++d)
        if (!model.space.basis(d).soft_faces().empty())
          {
            const unsigned int axis = axis_of(d, model.space.dimension());
            FormPart           part{whole.rules,
                          whole.form.select(
                            [&](const ParametricForm::Term &term) {
                              return term.test.orders[axis] == order &&
                                     term.trial.orders[axis] == order;
                            })};
            part.rules[axis] =
              jump_rule(model.space.basis(d), model.boundary_factor, order);
            for (double &weight : part.rules[axis].weights)
              weight *= factor;
            for (ParametricForm::Term &term : part.form.terms)
              term.test.orders[axis] = term.trial.orders[axis] = 0;
            if (!part.form.terms.empty())
              parts.push_back(std::move(part));
          }
      return parts;
    }
  } // namespace

  ParametricForm::ParametricForm(const PatchModel &model, const Form form)
  {
    const BilinearForm physical = model.terms(form);
    coefficients                = physical.coefficients;

    const auto chain_factor = [&](const Derivative &from, const Orders &to) {
      unsigned int place = 0;
      while (place < chain.size() && (chain[place].physical != from.orders ||
                                      chain[place].parametric != to))
        ++place;
      if (place == chain.size())
        chain.push_back({from.orders, to});
      return place;
    };

    using Key = std::pair<unsigned int, Orders>;
    std::map<std::pair<Key, Key>, std::vector<Summand>> sums;
    for (const BilinearForm::Term &term : physical.terms)
      {
        const Derivative test  = by_axis(term.test, model.patch.dimension()),
                         trial = by_axis(term.trial, model.patch.dimension());
        for (const Orders &a : parametric_orders(test, model.patch))
          for (const Orders &b : parametric_orders(trial, model.patch))
            if (const Key row(test.component, a), column(trial.component, b);
                row <= column)
              sums[{row, column}].push_back({term.factor,
                                             term.coefficient,
                                             chain_factor(test, a),
                                             chain_factor(trial, b)});
      }

    for (const auto &[keys, summands] : sums)
      {
        const Derivative test{keys.first.first, keys.first.second},
          trial{keys.second.first, keys.second.second};
        const unsigned int weight =
          std::find(weights.begin(), weights.end(), summands) - weights.begin();
        if (weight == weights.size())
          weights.push_back(summands);
        terms.push_back({test, trial, weight});
        if (keys.first != keys.second)
          terms.push_back({trial, test, weight});
      }
  }

  ParametricForm
  ParametricForm::select(const std::function<bool(const Term &)> &keep) const
  {
    ParametricForm result = *this;
    result.weights.clear();
    result.terms.clear();
    std::map<unsigned int, unsigned int> places;
    for (const Term &term : terms)
      if (keep(term))
        {
          if (places.emplace(term.weight, result.weights.size()).second)
            result.weights.push_back(weights[term.weight]);
          result.terms.push_back({term.test, term.trial, places[term.weight]});
        }
    return result;
  }

  ParametricForm
  own_mass(const PatchModel &model, const unsigned int component)
  {
    return ParametricForm(model, Form::mass)
      .select([&](const ParametricForm::Term &term) {
        return term.test == term.trial && term.test.order() == 0 &&
               term.test.component == component;
      });
  }

  TensorRule
  volume_rules(const PatchModel &model, const unsigned int order)
  {
    TensorRule rules;
    for (unsigned int d = 0; d < model.space.dimension(); ++d)
      rules[axis_of(d, model.space.dimension())] =
        gauss_rule(model.space.basis(d),
                   model.space.degree() + 1,
                   order,
                   model.mass_softness(d));
    return rules;
  }

  std::vector<FormPart>
  form_parts(const PatchModel &model, const Form form)
  {
    const unsigned int order = model.terms(form).order();
    const FormPart     whole{volume_rules(model,
                                      form == Form::softness ? 0 : order),
                         ParametricForm(model, form)};
    if (form == Form::softness)
      return face_parts(model, whole, order, 1.);
    return {whole};
  }

  std::vector<FormPart>
  lean_form_parts(const PatchModel &model, const Form form)
  {
    const unsigned int order = model.terms(form).order();
    FormPart           whole{{}, ParametricForm(model, form)}, on_faces = whole;
    for (unsigned int d = 0; d < model.space.dimension(); ++d)
      {
        const SplineBasis &basis = model.space.basis(d);
        const unsigned int axis  = axis_of(d, model.space.dimension());
        on_faces.rules[axis] =
          factor_rule(basis,
                      gauss_rule(basis,
                                 basis.degree() + 1,
                                 form == Form::softness ? 0 : order,
                                 {0., 0., model.heavy_faces[d]}));
        if (form != Form::softness)
          whole.rules[axis] =
            spline_rule(basis,
                        order,
                        model.patch.knot_vector(d).break_points(),
                        model.heavy_faces[d]);
      }
    if (form == Form::softness)
      return face_parts(model, on_faces, order, 1.);

    std::vector<FormPart> parts;
    if (model.mass_eta != 0.)
      parts = face_parts(model, on_faces, 0, model.mass_eta);
    parts.push_back(std::move(whole));
    return parts;
  }
} // namespace SoftIGA::internal
