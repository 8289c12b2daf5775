#ifndef softiga_fe_spline_layout_h
#define softiga_fe_spline_layout_h

#include <softiga/fe/fe_spline.h>
#include <softiga/fe/spline_grid.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

namespace SoftIGA::internal
{
  /**
   * How the DoFs of a DoFHandler relate to B-splines. Coefficients, and
   * unknowns too, are numbered component after component.
   */
  template <int dim>
  struct SplineLayout
  {
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    struct Component
    {
      FE_Spline<dim> fe;
      GlobalIndex    first_coefficient;
      GlobalIndex    first_unknown;
    };

    /** Collective. Without a @p mapping the cells stay where they are. */
    SplineLayout(const dealii::Mapping<dim>    *mapping,
                 const dealii::DoFHandler<dim> &dof_handler);

    /** The coefficient of each DoF of @p cell. */
    void
    coefficients(const Cell &cell, std::vector<GlobalIndex> &result) const;

    Fold
    fold(GlobalIndex coefficient) const;

    /** The coefficients of the spline with these @p unknowns. */
    std::vector<double>
    unfold(const std::vector<double> &unknowns) const;

    /** The value of each locally owned DoF of a spline. */
    std::vector<double>
    owned_values(const std::vector<double> &coefficients) const;

    /** Throws InputError unless a vector that owns @p owned fits the DoFs. */
    void
    check_vector(const dealii::IndexSet &owned) const;

    /** Throws InputError unless a function has the element's components. */
    void
    check_function(unsigned int n_components) const;

    void
    check_mask(const dealii::ComponentMask &mask) const;

    /** Collective. Writes a spline into a vector of the DoFHandler. */
    template <typename VectorType>
    void
    write(const std::vector<double> &coefficients, VectorType &vector) const
    {
      check_vector(vector.locally_owned_elements());
      const std::vector<double> values = owned_values(coefficients);
      std::size_t               k      = 0;
      for (const GlobalIndex dof : dof_handler.locally_owned_dofs())
        vector(dof) = values[k++];
      vector.compress(dealii::VectorOperation::insert);
    }

    /** Collective. Replaces @p values by their sums over the ranks. */
    void
    sum(std::vector<double> &values) const;

    const dealii::DoFHandler<dim>              &dof_handler;
    std::unique_ptr<const dealii::Mapping<dim>> mapping;
    bool                                        is_mapped;
    std::vector<Component>                      components;
    GlobalIndex                                 n_unknowns = 0;
    /** For each coefficient, the lowest of the DoFs that are its copies. */
    std::vector<GlobalIndex> masters;
  };
} // namespace SoftIGA::internal

#endif
