#include "problems/assembler.h"

#include <softiga/base/exceptions.h>
#include <softiga/base/parallel.h>

#include <cmath>

#include "operators/fe_values_assembly.h"
#include "operators/field_cells.h"
#include "operators/kronecker_matrix.h"
#include "operators/matrix_free.h"
#include "operators/stencil.h"
#include "operators/sum_factorization.h"

namespace SoftIGA::internal
{
  namespace
  {
    /**
     * The nanoseconds that a product spends on a value of a stencil, on a
     * weight, and on a multiplication in the cache. Only their ratios count.
     */
    constexpr double per_entry = 0.57, per_weight = 0.35,
                     per_multiplication = 0.13;

    /** That of a sweep counts for less, since it saves memory and assembly. */
    constexpr double per_swept_entry = 0.08;

    /** Kronecker products with so many sweeps a component beat any points. */
    constexpr double few_sweeps = 20.;

    /** Whether the weights are smooth, except across kinks and the map's knots.
     */
    bool
    has_smooth_weights(const PatchModel &model, const Form form)
    {
      const unsigned int                         dim = model.space.dimension();
      bool                                       is_smooth = true;
      std::array<const std::vector<double> *, 3> lines     = {};
      for (unsigned int d = 0; d < dim; ++d)
        {
          lines[d]  = &model.space.basis(d).knot_vector().break_points();
          is_smooth = is_smooth && !model.patch.is_collapsed(2 * d) &&
                      !model.patch.is_collapsed(2 * d + 1);
        }
      for (const Coefficient &coefficient : model.terms(form).coefficients)
        if (is_smooth && !coefficient.field.is_constant())
          {
            // C++ code has no bounds, so it may hide anything.
            const FieldCells cells(
              model.patch, model.region, coefficient.field, 0., 1);
            is_smooth = cells.is_expression();
            if (is_smooth)
              cells.for_each_block(Cell::whole(dim),
                                   lines,
                                   [&](const FieldCells::Finding &finding) {
                                     is_smooth = is_smooth && !finding.is_rough;
                                   });
          }
      return is_smooth;
    }

    double
    n_weights(const std::vector<FormPart> &parts)
    {
      double sum = 0.;
      for (const FormPart &part : parts)
        sum += WeightedGrid::n_weights(part);
      return sum;
    }

    double
    matrix_free_time(const std::vector<FormPart> &parts)
    {
      double sum = per_weight * n_weights(parts);
      for (const FormPart &part : parts)
        sum += per_multiplication * WeightedGrid::n_multiplications(part);
      return sum;
    }
  } // namespace

  Assembler::Assembler(const DomainModel            &model,
                       const System                 &system,
                       const std::optional<Assembly> wanted,
                       const Products                products,
                       const bool                    is_soft)
    : model(model)
    , system(system)
    , is_soft(is_soft)
    , choices(system.parts().size(),
              {wanted.value_or(Assembly::sum_factorization)})
  {
    if (wanted != Assembly::fe_values)
      system.for_each_part([&](const std::size_t k) {
        const System::Part &part = system.parts()[k];
        choices[k].stiffness = choose(part, Form::stiffness, wanted, products);
        choices[k].mass      = choose(part, Form::mass, wanted, products);
        choices[k].path      = choices[k].stiffness.separated ?
                                 Assembly::tensor_product :
                                 Assembly::sum_factorization;
      });
  }

  Assembler::Storage
  Assembler::choose(const System::Part           &part,
                    const Form                    form,
                    const std::optional<Assembly> wanted,
                    const Products                products) const
  {
    const PatchModel &patch    = model.patches[part.patch];
    const bool        softened = is_soft && form == Form::stiffness;
    const Stencil     stencil(patch, softened ? Form::softness : form);
    const double      width = 2. * stencil.reach[2] + 1.;

    Storage best;
    double  least = per_entry * stencil.sizes[2] * stencil.values_per_plane();
    if (wanted != Assembly::sum_factorization)
      {
        std::optional<SeparatedForm> separated =
          separate(patch, form, part.partition.communicator);
        if (!separated && wanted)
          throw InputError(
            "Solver/Assembly",
            "The tensor product assembly needs weights that are short sums "
            "of products, as on boxes and on extruded or revolved parts, but "
            "this geometry or its coefficients have none. Use \"sum "
            "factorization\" or \"automatic\".");
        const double cost = separated ? separated->cost(width) : HUGE_VAL,
                     time = per_swept_entry * cost * patch.space.n_unknowns();
        if (wanted || patch.is_uniform() || time < least)
          {
            best.separated =
              std::make_shared<SeparatedForm>(std::move(*separated));
            least = time;
            if (wanted || patch.is_uniform() ||
                cost < few_sweeps * width * model.n_components())
              return best;
          }
      }

    if (products == Products::any || model.dimension() < 3)
      return best;
    const auto   parts = products == Products::single_to_order && !wanted &&
                           has_smooth_weights(patch, form) ?
                           lean_form_parts :
                           form_parts;
    const double time =
      matrix_free_time(parts(patch, form)) +
      (softened ? matrix_free_time(parts(patch, Form::softness)) : 0.);
    return time < least ? Storage{nullptr, parts} : best;
  }

  Assembly
  Assembler::path() const
  {
    double highest = 0.;
    for (const Choice &choice : choices)
      highest = std::max<double>(highest, static_cast<int>(choice.path));
    return static_cast<Assembly>(Parallel::max(highest, system.communicator()));
  }

  double
  Assembler::memory() const
  {
    double kept = 0., scratch = 0.;
    for (std::size_t k = 0; k < choices.size(); ++k)
      {
        const Partition   &partition = system.parts()[k].partition;
        const PatchModel  &patch     = model.patches[system.parts()[k].patch];
        const unsigned int dim       = model.dimension();
        const double       n         = model.degree() + 1;

        // K and S are held together, and then their difference and M.
        const Stencil narrow(patch, Form::stiffness),
          wide(patch, is_soft ? Form::softness : Form::mass);
        double points_per_plane = 1., rules = 0.;
        for (unsigned int d = 0; d < dim; ++d)
          {
            points_per_plane *=
              d + 1 < dim ? n * patch.space.basis(d).n_elements() : 1.;
            rules += 100. * n * n * patch.space.basis(d).n_functions();
          }
        if (choices[k].path == Assembly::fe_values)
          kept += 16. * partition.layout.local_size() *
                  (narrow.n_entries() + wide.n_entries());
        else if (!choices[k].stiffness.separated || !choices[k].mass.separated)
          {
            // Without stencils, K, S and M are all held at once.
            const auto values = [&](const Storage &storage, const Form form) {
              if (storage.parts != nullptr)
                return n_weights(storage.parts(patch, form)) /
                       partition.sizes.back();
              return storage.separated ?
                       0. :
                       1. * Stencil(patch, form).values_per_plane();
            };
            const Storage &own       = choices[k].stiffness;
            const double   stiffness = values(own, Form::stiffness),
                         softness = is_soft ? values(own, Form::softness) : 0.,
                         mass     = values(choices[k].mass, Form::mass);
            kept += 8. * (partition.end - partition.begin) *
                    (own.parts != nullptr || !is_soft ?
                       stiffness + softness + mass :
                       softness + std::max(stiffness, mass));
            rules += 4. * Parallel::n_threads() * n * n * dim * (dim + 1) *
                     points_per_plane;
          }
        scratch = std::max(scratch, rules + 64. * std::pow(n, 2 * dim));
      }
    return kept + scratch;
  }

  std::unique_ptr<FormMatrix>
  Assembler::operator()(const Form form) const
  {
    std::vector<std::unique_ptr<FormMatrix>> matrices(choices.size());
    system.for_each_part([&](const std::size_t k) {
      const Partition  &partition = system.parts()[k].partition;
      const PatchModel &patch     = model.patches[system.parts()[k].patch];
      const auto &[separated, parts] =
        form == Form::mass ? choices[k].mass : choices[k].stiffness;
      if (separated)
        matrices[k] =
          std::make_unique<KroneckerMatrix>(patch, form, separated, partition);
      else if (parts != nullptr)
        matrices[k] = std::make_unique<MatrixFree>(patch,
                                                   form,
                                                   parts(patch, form),
                                                   partition);
      else if (choices[k].path != Assembly::fe_values)
        matrices[k] = assemble_by_sum_factorization(patch, partition, form);
      else
        matrices[k] = assemble_with_fe_values(patch, partition, form);
    });
    return system.join(std::move(matrices));
  }
} // namespace SoftIGA::internal
