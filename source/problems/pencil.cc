#include <softiga/problems/pencil.h>

#include "base/format.h"
#include "problems/assembler.h"
#include "problems/loads.h"

namespace SoftIGA
{
  using namespace internal;

  namespace
  {
    void
    check_size(const std::size_t size, const Layout &layout)
    {
      if (size != layout.local_size())
        throw InputError(join("A vector has ",
                              size,
                              " entries on this rank, but the pencil has ",
                              layout.local_size(),
                              ". Size it by locally_owned_unknowns()."));
    }
  } // namespace

  struct PencilOperator::Implementation
  {
    std::shared_ptr<const void> owner;
    const Operator             &map;
  };

  std::size_t
  PencilOperator::m() const
  {
    return implementation->map.layout().size();
  }

  std::vector<double>
  PencilOperator::times(const std::vector<double> &src,
                        const std::size_t          dst_size) const
  {
    const Operator &map = implementation->map;
    check_size(dst_size, map.layout());
    check_size(src.size(), map.layout());
    DistributedVector in(map.layout()), out(map.layout());
    std::copy(src.begin(), src.end(), in.data());
    map.vmult(out, in);
    return {out.data(), out.data() + dst_size};
  }

  void
  PencilOperator::for_each_entry(const EntryVisitor &visit) const
  {
    const auto *matrix = dynamic_cast<const Matrix *>(&implementation->map);
    if (matrix == nullptr)
      throw InputError("A preconditioner has no entries. Use its vmult().");
    SparseMatrix({{1., matrix}}).for_each_entry(visit);
  }

  struct Pencil::Implementation
  {
    Implementation(const Settings &settings,
                   const MPI_Comm  communicator,
                   Observer       &observer)
      : setup(as_problem(settings, ProblemType::wave),
              observer,
              Fallback::mass_scaling,
              settings.problem == ProblemType::wave)
      , discretization(setup, 0., communicator, observer)
    {
    }

    const Setup          setup;
    const Discretization discretization;
  };

  Pencil::Pencil(const Settings &settings,
                 const MPI_Comm  communicator,
                 Observer       &observer)
    : implementation(
        std::make_shared<Implementation>(settings, communicator, observer))
  {
  }

  const RunSummary &
  Pencil::summary() const
  {
    return implementation->discretization.summary;
  }

  const std::vector<unsigned int> &
  Pencil::locally_owned_unknowns() const
  {
    return implementation->discretization.system.layout().owned();
  }

  PencilOperator
  Pencil::stiffness() const
  {
    return PencilOperator(
      {implementation, *implementation->discretization.stiffness});
  }

  PencilOperator
  Pencil::mass() const
  {
    return PencilOperator(
      {implementation, *implementation->discretization.mass});
  }

  PencilOperator
  Pencil::stiffness_preconditioner() const
  {
    return PencilOperator(
      {implementation,
       implementation->discretization.stiffness_preconditioner()});
  }

  PencilOperator
  Pencil::mass_preconditioner() const
  {
    return PencilOperator(
      {implementation, implementation->discretization.mass_preconditioner()});
  }

  PencilOperator::PencilOperator(const Implementation &parts)
    : implementation(std::make_shared<Implementation>(parts))
  {
  }

  double
  Pencil::lambda_max() const
  {
    const LargestEigenvalue lambda =
      implementation->discretization.lambda_max();
    return lambda.value * (1. + lambda.uncertainty);
  }

  const TensorSpace &
  Pencil::space(const unsigned int patch) const
  {
    const std::vector<PatchModel> &patches =
      implementation->setup.model.patches;
    if (patch >= patches.size())
      throw InputError(join("There is no patch ",
                            patch,
                            ": they run from 0 to ",
                            patches.size() - 1,
                            "."));
    return patches[patch].space;
  }

  std::vector<double>
  Pencil::load(const double time) const
  {
    const Discretization   &parts = implementation->discretization;
    const DistributedVector owned = parts.system.to_unknowns(
      whole_load(parts.model, parts.setup, time, parts.communicator));
    return {owned.data(), owned.data() + owned.local_size()};
  }

  Field
  Pencil::field_of(const std::vector<double> &owned) const
  {
    const System &system = implementation->discretization.system;
    check_size(owned.size(), system.layout());
    DistributedVector unknowns(system.layout());
    std::copy(owned.begin(), owned.end(), unknowns.data());
    return implementation->setup.field(system.to_coefficients(unknowns));
  }

  void
  for_each_soft_mass_entry(const NurbsPatch                   &patch,
                           const TensorSpace                  &space,
                           const Equation                     &equation,
                           const double                        eta,
                           const double                        mass_eta,
                           const PencilOperator::EntryVisitor &mass,
                           const PencilOperator::EntryVisitor &stiffness)
  {
    if (patch.dimension() != space.dimension())
      throw InputError("The patch and the space differ in their dimension.");

    // Our operators work on the unit box, and a user's mesh may be any.
    std::vector<SplineBasis> bases;
    for (unsigned int d = 0; d < space.dimension(); ++d)
      {
        const SplineBasis  &basis = space.basis(d);
        std::vector<double> knots = basis.knot_vector().knots(), kinks;
        const double        a = knots.front(), length = knots.back() - a;
        for (double &knot : knots)
          knot = (knot - a) / length;
        const KnotVector unit(basis.degree(), knots);
        for (const unsigned int b : basis.kinks())
          if (basis.is_periodic() || (b > 0 && b < basis.n_elements()))
            kinks.push_back(unit.break_points()[b]);
        bases.emplace_back(unit,
                           basis.conditions(),
                           basis.outlier_removal() ==
                               OutlierRemoval::coarse_ends ?
                             OutlierRemoval::none :
                             basis.outlier_removal(),
                           kinks,
                           basis.jump_reach() - basis.degree());
      }
    DomainModel model{Domain(patch),
                      {{patch, TensorSpace(bases), equation, 2., mass_eta}}};
    for (unsigned int s = 0; s < 2 * space.dimension(); ++s)
      {
        SideCondition &side = model.patches[0].sides[s];
        side.is_outer = !bases[s / 2].is_periodic() && !patch.is_collapsed(s);
        side.is_fixed.fill(bases[s / 2].conditions()[s % 2] ==
                           BoundaryCondition::dirichlet);
      }

    const Numbering   numbering(model);
    const System      system(model, numbering, MPI_COMM_SELF);
    const DomainModel plain_model = with_plain_mass(model);
    const Assembler   soft(model, system, std::nullopt),
      plain(plain_model, system, std::nullopt);
    const MassScaling scaling =
      bases[0].outlier_removal() == OutlierRemoval::mass_scaling ?
        MassScaling(model,
                    {model, [](const SideCondition &) { return true; }},
                    eta) :
        MassScaling();
    const auto          soft_mass = soft(Form::mass);
    const SurfaceMatrix scaled(model, system, scaling.terms, soft_mass.get());
    SparseMatrix({{1., &scaled}, {-1., plain(Form::mass).get()}})
      .for_each_entry(mass);
    if (mass_eta != 0.)
      SparseMatrix({{1., soft(Form::stiffness).get()},
                    {-eta, soft(Form::softness).get()},
                    {-1., plain(Form::stiffness).get()},
                    {eta, plain(Form::softness).get()}})
        .for_each_entry(stiffness);
  }
} // namespace SoftIGA
