#ifndef softiga_spline_softness_parameters_h
#define softiga_spline_softness_parameters_h

namespace SoftIGA
{
  /** The named choices of the stiffness softness, eta. */
  enum class NamedEta
  {
    /** The softest that keeps the modes in order: "default" in a file. */
    default_value,
    /** Cancels the leading error term. */
    superconvergent
  };

  /** The named choices of the mass softness, for the superconvergent eta. */
  enum class NamedMassEta
  {
    /** Cancels the second error term too. */
    superconvergent,
    /** The softest that keeps the modes in order. */
    balanced
  };

  /** The double nearest to the exact value for this degree. */
  double
  named_eta(NamedEta name, unsigned int degree);

  /** The double nearest to the exact value for this degree. */
  double
  named_mass_eta(NamedMassEta name, unsigned int degree);
} // namespace SoftIGA

#endif
