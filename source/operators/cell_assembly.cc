#include <softiga/geometry/patch_mapping.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/work_stream.h>
#include <deal.II/fe/fe_values.h>

#include <atomic>

#include "base/dense_matrix.h"
#include "fe/jump_integrator.h"
#include "geometry/points.h"
#include "operators/fe_values_assembly.h"

namespace SoftIGA::internal
{
  using namespace dealii;

  namespace
  {
    /** Meshing a slab at a time keeps the mesh small beside the matrix. */
    constexpr std::size_t cells_per_slab = 1 << 14;

    template <int dim>
    double
    value_of(const Coefficient &coefficient, const Point<dim> &point)
    {
      const Coordinates x = to_coordinates(point);
      return coefficient.checked(coefficient.field(x), x, dim);
    }

    /** Integrates K or M cell by cell. Each thread needs a copy. */
    template <int dim>
    class CellIntegrator
    {
    public:
      CellIntegrator(const Mapping<dim>   &mapping,
                     const FE_Spline<dim> &fe,
                     const BilinearForm   &form,
                     const unsigned int    n_components)
        : fe(fe)
        , form(form)
        , n_components(n_components)
        , values(mapping,
                 fe,
                 QGauss<dim>(fe.degree + 1),
                 update_values |
                   (form.order() > 0 ? update_gradients : update_default) |
                   (form.order() > 1 ? update_hessians : update_default) |
                   update_quadrature_points | update_JxW_values)
      {
      }

      CellIntegrator(const CellIntegrator &other)
        : CellIntegrator(other.values.get_mapping(),
                         other.fe,
                         other.form,
                         other.n_components)
      {
      }

      /** A(i, j) = sum over terms and points of w(q) test_i(q) trial_j(q). */
      void
      integrate(const typename DoFHandler<dim>::active_cell_iterator &cell,
                const MatrixSink                                     &receive)
      {
        values.reinit(cell);
        const unsigned int n        = fe.n_dofs_per_cell(),
                           n_points = values.n_quadrature_points;
        Table<2, double> weights(form.coefficients.size(), n_points);
        for (unsigned int c = 0; c < form.coefficients.size(); ++c)
          for (unsigned int q = 0; q < n_points; ++q)
            weights(c, q) =
              value_of(form.coefficients[c], values.quadrature_point(q)) *
              values.JxW(q);

        std::map<std::array<unsigned int, 3>, DenseMatrix> tables;
        matrix.values.reinit(n_components * n, n_components * n);
        for (const BilinearForm::Term &term : form.terms)
          if (term.trial.component <= term.test.component)
            {
              DenseMatrix tests = tabulate(term.test, tables);
              for (unsigned int i = 0; i < n; ++i)
                for (unsigned int q = 0; q < n_points; ++q)
                  tests(i, q) *= weights(term.coefficient, q);

              // The BLAS sees the rows of the matrix as columns.
              multiply(Transpose::no,
                       Transpose::yes,
                       n,
                       n,
                       n_points,
                       term.factor,
                       tabulate(term.trial, tables).column(0),
                       n,
                       tests.column(0),
                       n,
                       1.,
                       &matrix.values(term.test.component * n,
                                      term.trial.component * n),
                       n_components * n);
            }
        for (unsigned int i = 0; i < n_components * n; ++i)
          for (unsigned int j = 0; j < i; ++j)
            matrix.values(j, i) = matrix.values(i, j);

        fe.grid().coefficients(fe.grid().template locate<dim>(*cell),
                               matrix.indices);
        receive(matrix);
      }

    private:
      /** One derivative as (function, point), which @p tables keeps. */
      const DenseMatrix &
      tabulate(const Derivative                                   &derivative,
               std::map<std::array<unsigned int, 3>, DenseMatrix> &tables) const
      {
        const auto [place, is_new] =
          tables.try_emplace(derivative.orders,
                             fe.n_dofs_per_cell(),
                             values.n_quadrature_points);
        std::vector<unsigned int> by;
        for (unsigned int d = 0; d < dim; ++d)
          by.insert(by.end(), derivative.orders[d], d);
        for (unsigned int i = 0; i < fe.n_dofs_per_cell() && is_new; ++i)
          for (const unsigned int q : values.quadrature_point_indices())
            place->second(i, q) =
              by.empty() ?
                values.shape_value(i, q) :
                (by.size() == 1 ? values.shape_grad(i, q)[by[0]] :
                                  values.shape_hessian(i, q)[by[0]][by[1]]);
        return place->second;
      }

      const FE_Spline<dim> &fe;
      const BilinearForm   &form;
      unsigned int          n_components;
      FEValues<dim>         values;
      LocalMatrix           matrix;
    };

    /** Integrates S, with a JumpIntegrator for each pair of components. */
    template <int dim>
    class FaceIntegrator
    {
    public:
      FaceIntegrator(const Mapping<dim>             &mapping,
                     const FE_NormalDerivative<dim> &fe,
                     const BilinearForm             &form,
                     const PatchModel               &model)
        : n_components(model.equation.n_components)
      {
        for (unsigned int block = 0; block < n_components * n_components;
             ++block)
          blocks.emplace_back(
            mapping,
            fe,
            [&form, test = block / n_components, trial = block % n_components](
              const Point<dim> &point, const Tensor<1, dim> &normal) {
              double symbol = 0.;
              for (const BilinearForm::Term &term : form.terms)
                if (term.test.component == test &&
                    term.trial.component == trial)
                  {
                    double product =
                      term.factor *
                      value_of(form.coefficients[term.coefficient], point);
                    for (unsigned int d = 0; d < dim; ++d)
                      for (unsigned int k = 0;
                           k < term.test.orders[d] + term.trial.orders[d];
                           ++k)
                        product *= normal[d];
                    symbol += product;
                  }
              return symbol;
            },
            model.boundary_factor);
      }

      void
      integrate(const typename DoFHandler<dim>::active_cell_iterator &cell,
                const MatrixSink                                     &receive)
      {
        for (unsigned int block = 0; block < blocks.size(); ++block)
          {
            unsigned int face = 0;
            blocks[block].integrate(cell, [&](const LocalMatrix &local) {
              const unsigned int n     = local.indices.size();
              LocalMatrix       &whole = faces[face++];
              whole.indices            = local.indices;
              if (block == 0)
                whole.values.reinit(n_components * n, n_components * n);
              whole.values.fill(local.values,
                                block / n_components * n,
                                block % n_components * n);
              if (block + 1 == blocks.size())
                receive(whole);
            });
          }
      }

    private:
      unsigned int                     n_components;
      std::vector<JumpIntegrator<dim>> blocks;
      std::array<LocalMatrix, 6>       faces;
    };

    /** What one cell hands to the thread that writes the matrix. */
    struct CopyData
    {
      std::array<LocalMatrix, 6> matrices;
      unsigned int               n_matrices = 0;
      /** WorkStream would abort on an exception, so we carry it out. */
      std::exception_ptr error;
    };

    template <int dim, typename Integrator>
    void
    integrate(const DoFHandler<dim> &dof_handler,
              const Integrator      &sample,
              const MatrixSink      &add)
    {
      std::exception_ptr error;
      std::atomic<bool>  has_failed = false;
      const auto         worker =
        [&](const typename DoFHandler<dim>::active_cell_iterator &cell,
            Integrator                                           &integrator,
            CopyData                                             &copy) {
          copy.n_matrices = 0;
          copy.error      = nullptr;
          try
            {
              if (!has_failed)
                integrator.integrate(cell, [&](const LocalMatrix &matrix) {
                  copy.matrices[copy.n_matrices++] = matrix;
                });
            }
          catch (...)
            {
              copy.error = std::current_exception();
            }
        };
      const auto copier = [&](const CopyData &copy) {
        try
          {
            if (copy.error)
              std::rethrow_exception(copy.error);
            for (unsigned int m = 0; m < copy.n_matrices; ++m)
              add(copy.matrices[m]);
          }
        catch (...)
          {
            if (!has_failed.exchange(true))
              error = std::current_exception();
          }
      };

      const unsigned int chunk =
        std::max(1U, 512 / dof_handler.get_fe().n_dofs_per_cell());
      WorkStream::run(dof_handler.begin_active(),
                      dof_handler.end(),
                      worker,
                      copier,
                      sample,
                      CopyData(),
                      2 * MultithreadInfo::n_threads(),
                      chunk);
      if (error)
        std::rethrow_exception(error);
    }

    template <int dim>
    void
    assemble(const PatchModel &model,
             const Partition  &partition,
             const Form        form,
             const MatrixSink &add)
    {
      const PatchMapping<dim>        mapping(model.patch);
      const FE_Spline<dim>           fe(model.space);
      const FE_NormalDerivative<dim> companion(fe);
      const BilinearForm             terms = model.terms(form);

      std::size_t cells_per_layer = 1;
      for (unsigned int d = 0; d + 1 < dim; ++d)
        cells_per_layer *= fe.grid().n_cells(d);
      const unsigned int thickness =
        std::max<std::size_t>(1, cells_per_slab / cells_per_layer);

      const unsigned int n_layers = fe.grid().n_cells(dim - 1),
                         first    = Partition::first_plane(n_layers,
                                                        partition.rank,
                                                        partition.n_ranks),
                         last     = Partition::first_plane(n_layers,
                                                       partition.rank + 1,
                                                       partition.n_ranks);
      for (unsigned int layer = first; layer < last; layer += thickness)
        {
          Triangulation<dim> slab;
          make_slab(fe.grid().lines(),
                    layer,
                    std::min(last, layer + thickness),
                    slab);
          DoFHandler<dim> dof_handler(slab);
          dof_handler.distribute_dofs(fe);
          if (form == Form::softness)
            integrate(dof_handler,
                      FaceIntegrator<dim>(mapping, companion, terms, model),
                      add);
          else
            integrate(
              dof_handler,
              CellIntegrator<dim>(mapping, fe, terms, partition.n_components),
              add);
        }
    }
  } // namespace

  void
  assemble_cells(const PatchModel &model,
                 const Partition  &partition,
                 const Form        form,
                 const MatrixSink &add)
  {
    constexpr std::array<decltype(&assemble<1>), 3> by_dimension = {
      {assemble<1>, assemble<2>, assemble<3>}};
    by_dimension[model.space.dimension() - 1](model, partition, form, add);
  }
} // namespace SoftIGA::internal
