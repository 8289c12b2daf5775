#ifndef softiga_spline_knot_vector_h
#define softiga_spline_knot_vector_h

#include <vector>

namespace SoftIGA
{
  /** The highest degree of a spline space. */
  constexpr unsigned int max_degree = 12;

  /** The element from which to evaluate at a knot. */
  enum class Side
  {
    left,
    right
  };

  /**
   * An open knot vector of degree 1 to 12, with its B-splines.
   *
   * The distinct knots are the break points, and the intervals between them the
   * elements. The end knots stand degree + 1 times, and the others at most
   * degree times, so that the splines are continuous.
   */
  class KnotVector
  {
  public:
    /** Throws an InputError that says which of the rules above is broken. */
    KnotVector(unsigned int degree, std::vector<double> knots);

    /** Equal elements on [a, b], with full continuity. */
    static KnotVector
    uniform(unsigned int degree,
            unsigned int n_elements,
            double       a = 0.,
            double       b = 1.);

    /**
     * From ascending points that list each end once. Repeating an interior
     * point lowers the continuity there by one.
     */
    static KnotVector
    from_break_points(unsigned int degree, const std::vector<double> &points);

    unsigned int
    degree() const;

    const std::vector<double> &
    knots() const;

    const std::vector<double> &
    break_points() const;

    /** How often break point @p b stands among the knots. */
    unsigned int
    multiplicity(unsigned int b) const;

    unsigned int
    n_elements() const;

    unsigned int
    n_functions() const;

    double
    width(unsigned int element) const;

    /** The first of the degree + 1 B-splines that live on @p element. */
    unsigned int
    first_function(unsigned int element) const;

    /**
     * The element that holds @p x. A point a rounding error outside the domain
     * belongs to the nearest element; one further out is an InputError.
     */
    unsigned int
    find_element(double x, Side side = Side::right) const;

    /**
     * The B-splines of @p element at the fraction @p s of its width, with their
     * derivatives by s, as values[derivative][function]. Divide derivative k by
     * width^k to get the derivative by x.
     */
    void
    evaluate(unsigned int element,
             double       s,
             unsigned int n_derivatives,
             double      *values) const;

    /** One derivative by x of B-spline @p function, anywhere in the domain. */
    double
    value(unsigned int function,
          double       x,
          unsigned int derivative = 0,
          Side         side       = Side::right) const;

    /** The knot averages, at which interpolation has a unique solution. */
    std::vector<double>
    greville_points() const;

  private:
    unsigned int              p;
    std::vector<double>       all_knots;
    std::vector<double>       breaks;
    std::vector<unsigned int> first_functions;
  };
} // namespace SoftIGA

#endif
