#include <softiga/spline/exact_analysis.h>
#include <softiga/spline/softness_parameters.h>

#include <map>
#include <mutex>

namespace SoftIGA
{
  namespace
  {
    /** Studies ask for the same value in run after run, so we keep it. */
    template <typename Name>
    double
    rounded(Analysis::Rational (*const exact)(Name, unsigned int),
            const Name         name,
            const unsigned int degree)
    {
      static std::mutex                                      mutex;
      static std::map<std::pair<Name, unsigned int>, double> values;

      const std::lock_guard<std::mutex>   lock(mutex);
      const std::pair<Name, unsigned int> key(name, degree);
      if (values.count(key) == 0)
        values.emplace(key, static_cast<double>(exact(name, degree)));
      return values.at(key);
    }
  } // namespace

  double
  named_eta(const NamedEta name, const unsigned int degree)
  {
    return rounded(&Analysis::eta, name, degree);
  }

  double
  named_mass_eta(const NamedMassEta name, const unsigned int degree)
  {
    return rounded(&Analysis::mass_eta, name, degree);
  }
} // namespace SoftIGA
