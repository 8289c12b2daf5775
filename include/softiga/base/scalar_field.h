#ifndef softiga_base_scalar_field_h
#define softiga_base_scalar_field_h

#include <softiga/base/coordinates.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

namespace SoftIGA
{
  /**
   * A function of x, y, z and t: a constant, an expression or C++ code. Copies
   * are cheap, and any number of threads may evaluate one at once.
   */
  class ScalarField
  {
  public:
    using Callable = std::function<double(const Coordinates &, double)>;

    /** A constant. */
    ScalarField(double value = 0.);

    /** An expression, with the constant pi. Throws InputError if malformed. */
    explicit ScalarField(const std::string &expression);

    /** A thread-safe function of position and time. */
    ScalarField(Callable function, bool depends_on_time);

    double
    operator()(const Coordinates &x, double t = 0.) const;

    /** Evaluates at @p n points, with x[d][i] the coordinate d of point i. */
    void
    evaluate(std::size_t                          n,
             const std::array<const double *, 3> &x,
             double                               t,
             double                              *values) const;

    /** Whether the field depends on neither position nor time. */
    bool
    is_constant() const;

    bool
    is_zero() const;

    bool
    depends_on_time() const;

    /** Whether the field names this coordinate; true for C++ code. */
    bool
    depends_on(unsigned int direction) const;

    /** The expression or the constant as text; empty for C++ code. */
    const std::string &
    text() const;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> implementation;
  };
} // namespace SoftIGA

#endif
