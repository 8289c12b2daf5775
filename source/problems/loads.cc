#include "problems/loads.h"

#include <numeric>

#include "operators/integrals.h"
#include "problems/probes.h"
#include "problems/springs.h"

namespace SoftIGA::internal
{
  void
  add_scaled(std::vector<double>       &sum,
             const double               factor,
             const std::vector<double> &terms)
  {
    for (std::size_t i = 0; i < terms.size(); ++i)
      sum[i] += factor * terms[i];
  }

  double
  dot(const std::vector<double> &a, const std::vector<double> &b)
  {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
  }

  std::vector<double>
  applied_load(const DomainModel &model,
               const ProblemData &data,
               const double       time,
               const MPI_Comm     communicator)
  {
    std::vector<double> load = integrate_over_domain(
      model, data.right_hand_side, time, false, communicator);
    if (!data.boundary_flux.is_zero())
      add_scaled(load,
                 1.,
                 integrate_over_free_sides(
                   model, data.boundary_flux, time, communicator));
    return load;
  }

  std::vector<double>
  whole_load(const DomainModel &model,
             const Setup       &setup,
             const double       time,
             const MPI_Comm     communicator)
  {
    std::vector<double> load =
      applied_load(model, setup.data, time, communicator);
    for (const PointSource &source :
         point_sources(model,
                       setup.settings.equation.point_sources,
                       setup.data.point_strength))
      source.add(load, source.strength({}, time));
    return load;
  }

  std::vector<double>
  elastic_load(const Discretization      &discretization,
               const std::vector<double> &coefficients)
  {
    const DomainModel  &model = discretization.model;
    std::vector<double> load  = apply_form(model,
                                          Form::stiffness,
                                          coefficients,
                                          discretization.communicator);
    add_scaled(load, 1., spring_load(discretization.setup, coefficients));
    if (const double eta = discretization.summary.eta; eta != 0.)
      add_scaled(load,
                 -eta,
                 apply_form(model,
                            Form::softness,
                            coefficients,
                            discretization.communicator));
    return load;
  }
} // namespace SoftIGA::internal
