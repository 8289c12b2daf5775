#include <softiga/fe/make_mesh.h>
#include <softiga/fe/spline_field.h>
#include <softiga/fe/spline_tools.h>
#include <softiga/geometry/patch_mapping.h>
#include <softiga/geometry/reader.h>

#include <deal.II/base/function_lib.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/meshworker/mesh_loop.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <support/refusal.h>

#include <random>

using namespace dealii;
using namespace SoftIGA;

namespace
{
  std::mt19937 generator(2208);

  double
  random_number(const double a, const double b)
  {
    return std::uniform_real_distribution<double>(a, b)(generator);
  }

  /** Uneven cells, refined once so that they are not in lexicographic order. */
  template <int dim>
  void
  make_uneven_mesh(Triangulation<dim> &triangulation)
  {
    std::vector<std::vector<double>> steps;
    Point<dim>                       lower, upper;
    for (unsigned int d = 0; d < dim; ++d)
      {
        const double first = random_number(0.3, 0.7);
        steps.push_back(d == 1 && dim == 3 ? std::vector{1.} :
                                             std::vector{first, 1. - first});
        lower[d] = -0.25;
        upper[d] = 0.75;
      }
    GridGenerator::subdivided_hyper_rectangle(
      triangulation, steps, lower, upper, true);
    triangulation.refine_global();
  }

  /** (1 + a . x)^n, which has all mixed derivatives. */
  template <int dim>
  struct Power : Function<dim>
  {
    explicit Power(const unsigned int n)
      : n(n)
    {
      for (unsigned int d = 0; d < dim; ++d)
        a[d] = random_number(0.1, 0.2);
    }

    double
    value(const Point<dim> &x, unsigned int = 0) const override
    {
      return std::pow(1. + a * x, n);
    }

    template <typename Values>
    void
    check(const Values &values, const Vector<double> &u) const
    {
      const unsigned int          size = values.n_quadrature_points;
      std::vector<double>         v(size);
      std::vector<Tensor<1, dim>> gradients(size);
      std::vector<Tensor<2, dim>> hessians(size);
      values.get_function_values(u, v);
      values.get_function_gradients(u, gradients);
      values.get_function_hessians(u, hessians);
      for (unsigned int q = 0; q < size; ++q)
        {
          const double s   = 1. + a * values.quadrature_point(q);
          double       sum = 0.;
          for (const unsigned int i : values.dof_indices())
            sum += values.shape_value(i, q);
          BOOST_CHECK_SMALL(sum - 1., 1e-13);
          BOOST_CHECK_SMALL(v[q] - std::pow(s, n), 1e-11);
          BOOST_CHECK_SMALL((gradients[q] - n * std::pow(s, n - 1) * a).norm(),
                            1e-9);
          BOOST_CHECK_SMALL((hessians[q] - n * (n - 1) * std::pow(s, n - 2) *
                                             outer_product(a, a))
                              .norm(),
                            1e-6);
        }
    }

    double         n;
    Tensor<1, dim> a;
  };

  constexpr auto all_flags =
    UpdateFlags(+update_values | +update_gradients | +update_hessians |
                +update_quadrature_points);

  /** The splines, composed with the mapping, must hold polynomials of @p n. */
  template <int dim>
  void
  check_reproduction(const Mapping<dim>       &mapping,
                     const Triangulation<dim> &triangulation,
                     const FE_Spline<dim>     &fe,
                     const unsigned int        n)
  {
    DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(fe);
    const SplineSpace<dim> space(mapping, dof_handler);
    const Power<dim>       exact(n);
    Vector<double>         u(dof_handler.n_dofs());
    interpolate(space, exact, u);

    const SplineField<dim> field(space, u);
    FEValues<dim>          cell_values(mapping, fe, QGauss<dim>(2), all_flags);
    FEFaceValues<dim> face_values(mapping, fe, QGauss<dim - 1>(2), all_flags);
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell_values.reinit(cell);
        exact.check(cell_values, u);
        const Point<dim> &x = cell_values.quadrature_point(1);
        BOOST_CHECK_SMALL(field.value(x) - exact.value(x), 1e-9);
        for (const unsigned int face : cell->face_indices())
          {
            face_values.reinit(cell, face);
            exact.check(face_values, u);
          }
      }
  }

  template <int dim>
  void
  check_reproduction(const unsigned int p)
  {
    Triangulation<dim> triangulation;
    make_uneven_mesh(triangulation);
    check_reproduction(MappingQ<dim>(1),
                       triangulation,
                       FE_Spline<dim>(triangulation, p),
                       p);
  }

  /** A quadratic polynomial map, or its mirror image. */
  NurbsPatch
  bent_patch(const unsigned int dim, const double orientation)
  {
    std::vector<NurbsPatch::ControlPoint> points(Utilities::pow(3, dim));
    for (unsigned int i = 0; i < points.size(); ++i)
      {
        for (unsigned int d = 0, rest = i; d < dim; ++d, rest /= 3)
          points[i][d] = (d == 0 ? orientation : 1.) *
                         (rest % 3 + random_number(-0.15, 0.15)) / 2.;
        points[i][3] = 1.;
      }
    return {std::vector<KnotVector>(dim, KnotVector::uniform(2, 1)), points};
  }

  /** Returns the volume, and checks it against the divergence theorem. */
  template <int dim>
  double
  checked_volume(const NurbsPatch         &patch,
                 const Triangulation<dim> &triangulation)
  {
    const PatchMapping<dim> mapping(patch);
    const FE_Q<dim>         fe(1);
    FEValues<dim> cell_values(mapping, fe, QGauss<dim>(8), update_JxW_values);
    FEFaceValues<dim> face_values(mapping,
                                  fe,
                                  QGauss<dim - 1>(8),
                                  update_JxW_values | update_normal_vectors |
                                    update_quadrature_points);
    double            total = 0.;
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        double volume = 0., flux = 0.;
        cell_values.reinit(cell);
        for (const double weight : cell_values.get_JxW_values())
          volume += weight;
        for (const unsigned int face : cell->face_indices())
          {
            face_values.reinit(cell, face);
            for (const unsigned int q : face_values.quadrature_point_indices())
              flux += face_values.quadrature_point(q) *
                      face_values.normal_vector(q) * face_values.JxW(q);
          }
        BOOST_CHECK_SMALL(flux / (dim * volume) - 1., 1e-10);
        total += volume;
      }
    return total;
  }

  template <int dim>
  void
  check_bent_patch(const double orientation)
  {
    const NurbsPatch   patch = bent_patch(dim, orientation);
    Triangulation<dim> triangulation;
    GridGenerator::subdivided_hyper_cube(triangulation, 2);
    checked_volume(patch, triangulation);
    const unsigned int n = dim == 3 ? 1 : 2;
    check_reproduction(PatchMapping<dim>(patch),
                       triangulation,
                       FE_Spline<dim>(triangulation, 2 * n),
                       n);
  }
} // namespace

BOOST_AUTO_TEST_CASE(polynomials_are_reproduced_on_cells_and_faces)
{
  for (unsigned int p = 1; p <= max_degree; ++p)
    check_reproduction<1>(p);
  for (const unsigned int p : {1, 2, 5})
    check_reproduction<2>(p);
  check_reproduction<3>(2);
}

BOOST_AUTO_TEST_CASE(knots_may_repeat_and_skip_mesh_lines)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 10);
  const FE_Spline<2> fe(triangulation,
                        {KnotVector::from_break_points(3,
                                                       {0., 0.3, 0.3, 0.7, 1.}),
                         KnotVector::uniform(3, 2)});
  BOOST_CHECK_EQUAL(fe.tensor_space().n_unknowns(), 7 * 5);
  check_reproduction(MappingQ<2>(1), triangulation, fe, 3);

  const std::vector thirds(2, KnotVector::uniform(2, 3));
  const std::vector longer(2, KnotVector::uniform(2, 2, 0., 2.));
  CHECK_REFUSED(FE_Spline<2>(triangulation, thirds), "not a line of the mesh");
  CHECK_REFUSED(FE_Spline<2>(triangulation, longer), "the same range");
}

BOOST_AUTO_TEST_CASE(curved_mappings_keep_gradients_and_hessians)
{
  Triangulation<2> triangulation;
  make_uneven_mesh(triangulation);
  MappingQCache<2> mapping(2);
  mapping.initialize(
    MappingQ<2>(2),
    triangulation,
    [](const Triangulation<2>::cell_iterator &, const Point<2> &x) {
      return Point<2>(x[0] + 0.2 * x[1] * x[1], x[1] + 0.3 * x[0] * x[1]);
    },
    false);
  check_reproduction(mapping, triangulation, FE_Spline<2>(triangulation, 4), 2);

  for (const double orientation : {1., -1.})
    {
      check_bent_patch<1>(orientation);
      check_bent_patch<2>(orientation);
      check_bent_patch<3>(orientation);
    }
}

BOOST_AUTO_TEST_CASE(the_patch_mapping_is_exact)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 10);
  const NurbsPatch annulus = read_patch(
    SOFTIGA_SOURCE_DIR "/parameter_files/geometry/quarter_annulus.txt");
  BOOST_CHECK_CLOSE_FRACTION(checked_volume(annulus, triangulation),
                             0.75 * numbers::PI,
                             1e-12);

  // A triangle, whose side y0 is a point.
  const KnotVector linear = KnotVector::uniform(1, 1);
  const NurbsPatch triangle(
    {linear, linear},
    {{{0, 0, 0, 1}}, {{0, 0, 0, 1}}, {{0, 1, 0, 1}}, {{3, 1, 0, 1}}});
  BOOST_CHECK_CLOSE_FRACTION(checked_volume(triangle, triangulation),
                             1.5,
                             1e-12);

  // The slope changes from 10/3 to 10 at 0.3, which the vertex misses by an
  // ulp.
  Triangulation<1> line;
  GridGenerator::subdivided_hyper_cube(line, 10);
  const PatchMapping<1> kinked(
    NurbsPatch({KnotVector::from_break_points(1, {0., 0.3, 1.})},
               {{{0, 0, 0, 1}}, {{1, 0, 0, 1}}, {{8, 0, 0, 1}}}));
  const FE_Q<1> fe(1);
  FEValues<1>   values(kinked, fe, QTrapezoid<1>(), update_jacobians);
  for (const auto &cell : line.active_cell_iterators())
    {
      values.reinit(cell);
      for (const auto &jacobian : values.get_jacobians())
        BOOST_CHECK_CLOSE_FRACTION(jacobian[0][0],
                                   cell->center()[0] < 0.3 ? 1. / 3. : 1.,
                                   1e-12);
    }
  CHECK_REFUSED(PatchMapping<3>{annulus}, "PatchMapping<2>");
}

BOOST_AUTO_TEST_CASE(splines_are_smooth_across_faces_in_a_mesh_loop)
{
  Triangulation<2> triangulation;
  make_uneven_mesh(triangulation);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_Spline<2>(
    triangulation, 3, {BoundaryCondition::dirichlet}, OutlierRemoval::strong));
  AffineConstraints<double> constraints;
  SplineSpace<2>(dof_handler).make_constraints(constraints);
  constraints.close();
  Vector<double> u(dof_handler.n_dofs());
  for (double &value : u)
    value = random_number(1., 2.);
  constraints.distribute(u);

  using Cell       = DoFHandler<2>::active_cell_iterator;
  const auto trace = [&](const Cell &cell, const unsigned int face) {
    FEFaceValues<2> values(dof_handler.get_fe(),
                           Quadrature<1>(Point<1>(0.3)),
                           all_flags);
    values.reinit(cell, face);
    std::vector<double>       value(1);
    std::vector<Tensor<2, 2>> hessian(1);
    values.get_function_values(u, value);
    values.get_function_hessians(u, hessian);
    return Point<3>(value[0], hessian[0][face / 2][face / 2], hessian[0][0][1]);
  };

  // The error, and the size of the values in the interior.
  Point<2> total;
  MeshWorker::mesh_loop(
    dof_handler.active_cell_iterators(),
    [](const Cell &, int &, Point<2> &) {},
    [&](const Point<2> &copy) { total += copy; },
    0,
    Point<2>(),
    MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
      MeshWorker::assemble_own_interior_faces_once,
    [&](const Cell &cell, const unsigned int face, int &, Point<2> &copy) {
      const Point<3> t = trace(cell, face);
      copy[0] += std::abs(t[0]) + std::abs(t[1]);
    },
    [&](const Cell        &cell,
        const unsigned int face,
        unsigned int,
        const Cell        &neighbor,
        const unsigned int neighbor_face,
        unsigned int,
        int &,
        Point<2> &copy) {
      copy +=
        Point<2>(trace(cell, face).distance(trace(neighbor, neighbor_face)),
                 std::abs(trace(cell, face)[0]));
    });
  BOOST_CHECK_SMALL(total[0], 1e-10);
  BOOST_CHECK_GT(total[1], 1.);
}

BOOST_AUTO_TEST_CASE(other_meshes_are_refused)
{
  Triangulation<2> empty, ball, corner, graded, turned;
  GridGenerator::hyper_ball(ball);
  GridGenerator::hyper_L(corner);
  GridGenerator::subdivided_hyper_cube(graded, 2);
  graded.begin_active()->set_refine_flag();
  graded.execute_coarsening_and_refinement();
  GridGenerator::general_cell(turned, {{1., 0.}, {1., 1.}, {0., 0.}, {0., 1.}});

  CHECK_REFUSED(FE_Spline<2>(empty, 2), "still empty");
  CHECK_REFUSED(FE_Spline<2>(ball, 2), "axis-parallel");
  CHECK_REFUSED(FE_Spline<2>(turned, 2), "standard orientation");
  CHECK_REFUSED(FE_Spline<2>(corner, 2), "do not fill a box");
  CHECK_REFUSED(FE_Spline<2>(graded, 2), "local refinement");
}

BOOST_AUTO_TEST_CASE(a_refined_mesh_needs_a_new_element_and_gets_it)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 2);
  const FESystem<2> old_fe(FE_Spline<2>(triangulation, 2), 2);
  triangulation.refine_global();
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(old_fe);

  FEValues<2> values(old_fe, QGauss<2>(1), update_values);
  CHECK_REFUSED(values.reinit(dof_handler.begin_active()), "a new FE_Spline");
  CHECK_REFUSED(SplineSpace<2>{dof_handler}, "a new FE_Spline");

  dof_handler.distribute_dofs(FESystem<2>(FE_Spline<2>(triangulation, 2), 2));
  BOOST_CHECK_EQUAL(SplineSpace<2>(dof_handler).n_unknowns(), 2 * 6 * 6);
}

BOOST_AUTO_TEST_CASE(support_points_are_refused)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 2);
  const FE_Spline<2> fe(triangulation, 2);
  CHECK_REFUSED(fe.unit_support_point(0), "SoftIGA::interpolate()");
  CHECK_REFUSED(fe.shape_value(0, Point<2>()), "Use FEValues");
  CHECK_REFUSED(FEValues<2>(fe, QGauss<2>(1), update_3rd_derivatives),
                "Hessian");

  // In Debug, deal.II's own assertions come first.
#ifndef DEBUG
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);
  Vector<double>        u(dof_handler.n_dofs());
  std::vector<Point<2>> points(dof_handler.n_dofs());
  CHECK_REFUSED(VectorTools::interpolate(dof_handler,
                                         Functions::ZeroFunction<2>(),
                                         u),
                "SoftIGA::interpolate()");
  CHECK_REFUSED(DoFTools::map_dofs_to_support_points(MappingQ<2>(1),
                                                     dof_handler,
                                                     points),
                "no support points");
#endif
}
