#include "base/expression.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>
#include <limits>

#include "base/vectorized.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    /** Covers a geometry file with 15 digits, and the evaluation of its map. */
    constexpr double coordinate_rounding = 32 * epsilon;

    /** So many points pass through the tree together. */
    constexpr std::size_t block_size = 128;

    constexpr unsigned int
    bit(const Variable variable)
    {
      return 1U << static_cast<unsigned int>(variable);
    }

    constexpr unsigned int position_bits =
      bit(Variable::x) | bit(Variable::y) | bit(Variable::z);

    /** The @p n places from number @p first on. */
    Places
    part_of(Places places, const std::size_t first, const std::size_t n)
    {
      places.n = n;
      for (const double *&coordinate : places.x)
        if (coordinate != nullptr)
          coordinate += first;
      return places;
    }

    /** All coordinates come from the same control points, and share one error.
     */
    void
    bound_coordinates(const Places &places, double *errors)
    {
      std::fill_n(errors, places.n, coordinate_rounding * places.extent);
      for (const double *coordinate : places.x)
        for (std::size_t i = 0; coordinate != nullptr && i < places.n; ++i)
          if (const double error =
                coordinate_rounding * std::abs(coordinate[i]);
              error > errors[i] && std::isfinite(error))
            errors[i] = error;
    }

    /**
     * Sets each of @p n values @p a to its sum, difference, product or quotient
     * with b[i], or with b[0] if that @p is_uniform.
     */
    void
    apply_arithmetic(const Operation::Kind kind,
                     const std::size_t     n,
                     double               *a,
                     const double         *b,
                     const bool            is_uniform)
    {
      for_packs(0, n, [=, first = b[0]](auto pack, const std::size_t i) {
        using Pack   = typename decltype(pack)::type;
        Pack      &x = *reinterpret_cast<Pack *>(a + i);
        const Pack y =
          is_uniform ? first - Pack{} : *reinterpret_cast<const Pack *>(b + i);
        if (kind == Operation::Kind::add)
          x += y;
        else if (kind == Operation::Kind::subtract)
          x -= y;
        else if (kind == Operation::Kind::multiply)
          x *= y;
        else
          x /= y;
      });
    }

    double *
    scratch(const std::size_t size)
    {
      thread_local std::vector<double> memory;
      if (memory.size() < size)
        memory.resize(size);
      return memory.data();
    }
  } // namespace

  struct Expression::Node
  {
    /** Null for a number or a variable. */
    const Operation        *operation = nullptr;
    std::vector<Expression> arguments = {};
    Rounded                 number    = {0., 0.};

    /** One bit for each variable that is used. */
    unsigned int variables = 0;

    /** The slots that evaluate() needs, each of n values and then n errors. */
    std::size_t n_slots = 1;

    /** Fills the first slot of @p out, with errors if they are @p bounded. */
    void
    evaluate(const Places &places, bool bounded, double *out) const;

    void
    evaluate_leaf(const Places &places, bool bounded, double *out) const;

    void
    evaluate_choice(const Places &places, bool bounded, double *out) const;
  };

  void
  Expression::Node::evaluate(const Places &places,
                             const bool    bounded,
                             double *const out) const
  {
    using Kind          = Operation::Kind;
    const std::size_t n = places.n;
    if (operation == nullptr)
      return evaluate_leaf(places, bounded, out);
    if (n > 1 && (variables & position_bits) == 0)
      {
        evaluate(part_of(places, 0, 1), bounded, out);
        const Rounded result = {out[0], out[1]};
        std::fill_n(out, n, result.value);
        std::fill_n(out + n, n, result.error);
        return;
      }
    if (operation->kind == Kind::choice)
      return evaluate_choice(places, bounded, out);

    const bool decides = operation->kind == Kind::decision;
    if (!bounded && operation->name == "pow" && arguments[1].is_constant() &&
        arguments[1].node->number.value == 2.)
      {
        arguments[0].node->evaluate(places, false, out);
        return apply_arithmetic(Kind::multiply, n, out, out, false);
      }
    if (!bounded &&
        (operation->kind == Kind::add || operation->kind == Kind::subtract ||
         operation->kind == Kind::multiply || operation->kind == Kind::divide))
      {
        const Node &second     = *arguments[1].node;
        const bool  is_uniform = (second.variables & position_bits) == 0;
        arguments[0].node->evaluate(places, false, out);
        second.evaluate(is_uniform ? part_of(places, 0, 1) : places,
                        false,
                        out + 2 * n);
        return apply_arithmetic(
          operation->kind, n, out, out + 2 * n, is_uniform);
      }

    for (std::size_t k = 0; k < arguments.size(); ++k)
      arguments[k].node->evaluate(places, bounded || decides, out + 2 * n * k);
    double *const       a = out;
    const double *const b = arguments.size() > 1 ? out + 2 * n : out;

    if (bounded || decides)
      for (std::size_t i = 0; i < n; ++i)
        {
          const Rounded first  = {a[i], a[n + i]};
          const Rounded second = {b[i], a == b ? 0. : b[n + i]};
          const Rounded result =
            decides ? Rounded{operation->decide(first, second), 0.} :
                      apply_with_bound(*operation, first, second);
          a[i]     = result.value;
          a[n + i] = result.error;
        }
    else
      std::transform(a, a + n, b, a, operation->function);
  }

  void
  Expression::Node::evaluate_leaf(const Places &places,
                                  const bool    bounded,
                                  double *const out) const
  {
    const std::size_t n = places.n;
    if ((variables & position_bits) != 0)
      {
        // The bits of x, y and z are 1, 2 and 4.
        if (const double *coordinate = places.x[variables / 2])
          std::copy_n(coordinate, n, out);
        else
          std::fill_n(out, n, 0.);
        if (bounded)
          bound_coordinates(places, out + n);
        return;
      }

    Rounded result = number;
    if (variables == bit(Variable::t))
      result = {places.t, coordinate_rounding * std::abs(places.t)};
    else if (variables == bit(Variable::region))
      result.value = places.region;
    std::fill_n(out, n, result.value);
    if (bounded)
      std::fill_n(out + n, n, result.error);
  }

  void
  Expression::Node::evaluate_choice(const Places &places,
                                    const bool    bounded,
                                    double *const out) const
  {
    const std::size_t n = places.n;
    arguments[0].node->evaluate(places, true, out);
    for (std::size_t i = 0; i < n; ++i)
      out[i] = truth({out[i], out[n + i]});
    if (static_cast<std::size_t>(std::count(out, out + n, out[0])) == n)
      return arguments[out[0] == 1. ? 1 : 2].node->evaluate(places,
                                                            bounded,
                                                            out);

    arguments[1].node->evaluate(places, bounded, out + 2 * n);
    arguments[2].node->evaluate(places, bounded, out + 4 * n);
    for (std::size_t i = 0; i < n; ++i)
      if (!std::isnan(out[i]))
        {
          const double *branch = out + (out[i] == 1. ? 2 : 4) * n;
          out[i]               = branch[i];
          out[n + i]           = branch[n + i];
        }
  }

  Expression::Expression(const double value)
    : node(std::make_shared<Node>(Node{
        nullptr,
        {},
        {value, value == std::round(value) ? 0. : epsilon * std::abs(value)}}))
  {
  }

  Expression::Expression(const Variable variable)
    : node(std::make_shared<Node>(Node{nullptr, {}, {0., 0.}, bit(variable)}))
  {
  }

  Expression::Expression(const std::string_view  operation,
                         std::vector<Expression> arguments)
  {
    const auto found = std::find_if(operations().begin(),
                                    operations().end(),
                                    [&](const Operation &candidate) {
                                      return candidate.name == operation;
                                    });
    assert(found != operations().end() &&
           found->n_arguments == arguments.size());

    if (found->kind == Operation::Kind::choice && arguments[0].is_constant())
      if (const double holds = truth(arguments[0].node->number);
          !std::isnan(holds))
        {
          node = arguments[holds == 1. ? 1 : 2].node;
          return;
        }

    Node result{&*found, std::move(arguments)};
    for (std::size_t k = 0; k < result.arguments.size(); ++k)
      {
        const Node &argument = *result.arguments[k].node;
        result.variables |= argument.variables;
        result.n_slots = std::max(result.n_slots, k + argument.n_slots);
      }
    node = std::make_shared<Node>(std::move(result));
    if (is_constant())
      node =
        std::make_shared<Node>(Node{nullptr, {}, evaluate_with_bound({1, {}})});
  }

  std::string_view
  Expression::operation() const
  {
    return node->operation == nullptr ? std::string_view() :
                                        node->operation->name;
  }

  const std::vector<Expression> &
  Expression::arguments() const
  {
    return node->arguments;
  }

  bool
  Expression::uses(const Variable variable) const
  {
    return (node->variables & bit(variable)) != 0;
  }

  bool
  Expression::is_constant() const
  {
    return node->variables == 0;
  }

  bool
  Expression::operator==(const Expression &other) const
  {
    return node == other.node ||
           (node->operation == other.node->operation &&
            node->variables == other.node->variables &&
            node->number.value == other.node->number.value &&
            node->arguments == other.node->arguments);
  }

  Expression
  Expression::with(const Variable variable, const double value) const
  {
    if (!uses(variable))
      return *this;
    if (node->operation == nullptr)
      return value;
    std::vector<Expression> changed;
    for (const Expression &argument : arguments())
      changed.push_back(argument.with(variable, value));
    return {operation(), std::move(changed)};
  }

  void
  Expression::evaluate(const Places &places, double *const values) const
  {
    double *const slots = scratch(2 * block_size * node->n_slots);
    for (std::size_t first = 0; first < places.n; first += block_size)
      {
        const std::size_t n = std::min(block_size, places.n - first);
        node->evaluate(part_of(places, first, n), false, slots);
        std::copy_n(slots, n, values + first);
        for (std::size_t i = first; i < first + n; ++i)
          if (std::isnan(values[i]))
            values[i] = evaluate_with_bound(part_of(places, i, 1)).value;
      }
  }

  Rounded
  Expression::evaluate_with_bound(const Places &place) const
  {
    assert(place.n == 1);
    double *const slots = scratch(2 * node->n_slots);
    node->evaluate(place, true, slots);
    return {slots[0], slots[1]};
  }
} // namespace SoftIGA::internal
