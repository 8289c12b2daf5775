#ifndef softiga_operators_patch_model_h
#define softiga_operators_patch_model_h

#include <softiga/base/exceptions.h>
#include <softiga/geometry/domain.h>
#include <softiga/physics/equation.h>
#include <softiga/spline/tensor_space.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace SoftIGA::internal
{
  /** The three matrices of an equation. */
  enum class Form
  {
    stiffness,
    softness,
    mass
  };

  /**
   * By inner break point, the weight that the mass of one direction gives to
   * the square of jump_at() there, for the width of the next element.
   */
  using HeavyFaces = std::map<unsigned int, double>;

  /** How the mass of one direction weights its faces. By default not at all. */
  struct MassSoftness
  {
    /** For the softened faces. */
    double eta             = 0.;
    double boundary_factor = 0.;

    HeavyFaces heavy = {};
  };

  /** What holds one side of a patch. */
  struct SideCondition
  {
    /** Whether this is boundary, and not joined, periodic or collapsed. */
    bool is_outer = true;

    /** Whether the value of each component is given. */
    std::array<bool, 3> is_fixed = {};

    /** Whether the slope vanishes too, as on the clamped side of a plate. */
    bool is_clamped = false;

    /** Whether springs hold it, and whether dashpots do. */
    bool is_robin = false, is_absorbing = false;

    /** Whether it coincides with another side, and is continuous there. */
    bool is_joined = false;

    /** Whether it is collapsed, with one unknown for each distinct point. */
    bool is_merged = false;

    bool
    fixes(const unsigned int n_components) const
    {
      return is_fixed[0] && is_fixed[n_components / 2] &&
             is_fixed[n_components - 1];
    }

    void
    release()
    {
      is_fixed   = {};
      is_clamped = false;
    }
  };

  /** What an expression needs to know of a patch. */
  struct Region
  {
    Region() = default;

    Region(const Domain &domain, const unsigned int patch)
      : number(domain.region(patch))
    {
      for (const NurbsPatch::ControlPoint &point :
           domain.patches()[patch].control_points())
        extent = std::max({extent,
                           std::abs(point[0] / point[3]),
                           std::abs(point[1] / point[3]),
                           std::abs(point[2] / point[3])});
    }

    /** The @p field of this @p entry, within the region. */
    ScalarField
    bind(const ScalarField &field, const std::string &entry) const
    {
      try
        {
          return field.in_region(number, extent);
        }
      catch (const InputError &error)
        {
          throw InputError(entry, error.what());
        }
    }

    unsigned int number = 1;

    /** The largest coordinate, which sets the size of rounding errors. */
    double extent = 0.;
  };

  /**
   * All that K, M and S of one patch depend on. Their unknowns are those of
   * the space, component after component. Conditions that the space does not
   * hold, such as one on a single component, are left to the Numbering.
   */
  struct PatchModel
  {
    NurbsPatch patch;

    /** Of each component, on the unit box. */
    TensorSpace space;

    Equation equation;

    double boundary_factor = 2.;

    /** Softens the mass factor of every direction, in K and S as well. */
    double mass_eta = 0.;

    std::array<SideCondition, 6> sides = {};

    Region region = {};

    /** By direction. They enter every mass factor, as mass softness does. */
    std::array<HeavyFaces, 3> heavy_faces = {};

    MassSoftness
    mass_softness(const unsigned int direction) const
    {
      return {mass_eta, boundary_factor, heavy_faces[direction]};
    }

    bool
    has_heavy_faces() const
    {
      return heavy_faces != std::array<HeavyFaces, 3>();
    }

    bool
    has_mass_jumps() const
    {
      return mass_eta != 0. || has_heavy_faces();
    }

    std::size_t
    n_unknowns() const
    {
      return equation.n_components * space.n_unknowns();
    }

    std::size_t
    n_coefficients() const
    {
      return equation.n_components * space.n_coefficients();
    }

    BilinearForm
    terms(const Form form) const
    {
      return form == Form::softness ?
               equation.softness() :
               (form == Form::mass ? equation.mass : equation.stiffness);
    }

    /** Whether this is a box with constant coefficients. */
    bool
    is_uniform() const
    {
      return patch.box_lengths() &&
             equation.stiffness.has_constant_coefficients() &&
             equation.mass.has_constant_coefficients();
    }
  };
} // namespace SoftIGA::internal

#endif
