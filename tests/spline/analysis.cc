#include <softiga/base/exceptions.h>
#include <softiga/spline/dispersion.h>
#include <softiga/spline/exact_analysis.h>

#include <boost/math/special_functions/bernoulli.hpp>
#include <boost/test/unit_test.hpp>

#include <cmath>
#include <random>

using namespace SoftIGA;
using namespace SoftIGA::Analysis;

namespace
{
  std::string
  text(const std::vector<Rational> &values)
  {
    std::string joined;
    for (const Rational &value : values)
      joined += (joined.empty() ? "" : " ") + value.str();
    return joined;
  }

  Dispersion
  balanced(const unsigned int p)
  {
    return Dispersion(p,
                      named_eta(NamedEta::superconvergent, p),
                      named_mass_eta(NamedMassEta::balanced, p));
  }
} // namespace

// From an independent model in exact arithmetic: the theorem's bound, the
// limit, the default, and the superconvergent eta, then the two mass etas.
BOOST_AUTO_TEST_CASE(named_parameters_are_exact)
{
  const std::vector<std::vector<std::string>> reference = {
    {"1/4", "1/4", "1/12", "1/12", "1/360", "5/144"},
    {"1/48", "1/48", "3/272", "1/720", "1/3360", "59/28800"},
    {"1/2880", "1/480", "69/79360", "1/30240", "1/60480", "2509/17273088"},
    {"1/518400",
     "17/80640",
     "451/6191360",
     "1/1209600",
     "1/1368576",
     "30097/2699827200"},
    {"1/217728000",
     "31/1451520",
     "22187/3523000320",
     "1/47900160",
     "691/24216192000",
     "1313539/1456356464640"},
    {"1/182891520000",
     "691/319334400",
     "18352427/32982595430400",
     "691/1307674368000",
     "1/970444800",
     "337868182453/4456114867556352000"},
    {"1/276531978240000",
     "5461/24908083200",
     "28346109767/567203062461235200",
     "1/74724249600",
     "3617/102602142720000",
     "153028003417/23339012248077926400"},
    {"1/696860585164800000",
     "929569/41845579776000",
     "4691678430077/1031868203552169984000",
     "3617/10670622842880000",
     "43867/37845142349414400",
     "5383299637057619/9294359542408538357760000"}};
  for (unsigned int p = 1; p <= reference.size(); ++p)
    {
      const std::vector<std::string> computed = {
        eta_theorem(p).str(),
        eta_limit(p).str(),
        eta(NamedEta::default_value, p).str(),
        eta(NamedEta::superconvergent, p).str(),
        mass_eta(NamedMassEta::superconvergent, p).str(),
        mass_eta(NamedMassEta::balanced, p).str()};
      BOOST_TEST(computed == reference[p - 1],
                 boost::test_tools::per_element());
    }
  BOOST_TEST(named_eta(NamedEta::default_value, 2) == 3. / 272.);
  BOOST_TEST(named_eta(NamedEta::default_value, 6) ==
             18352427. / 32982595430400.);
  BOOST_TEST(named_mass_eta(NamedMassEta::balanced, 5) ==
             1313539. / 1456356464640.);
  BOOST_TEST(uniform_eta_limit(4) == 17. / 80640.);
}

BOOST_AUTO_TEST_CASE(stencils_are_those_of_the_paper)
{
  BOOST_TEST(text(stencil(MatrixType::mass, 2)) == "11/20 13/60 1/120");
  BOOST_TEST(text(stencil(MatrixType::mass, 4)) ==
             "15619/36288 44117/181440 913/22680 251/181440 1/362880");
  BOOST_TEST(text(stencil(MatrixType::stiffness, 1)) == "2 -1");
  BOOST_TEST(text(stencil(MatrixType::stiffness, 3)) == "2/3 -1/8 -1/5 -1/120");
  BOOST_TEST(text(stencil(MatrixType::stiffness, 5)) ==
             "809/2160 1/64 -31/189 -907/24192 -25/18144 -1/362880");
  BOOST_TEST(text(stencil(MatrixType::collocation, 3)) == "2/3 1/6");
  BOOST_TEST(text(stencil(MatrixType::collocation, 4)) ==
             "115/192 19/96 1/384");
  BOOST_TEST(text(matrix(MatrixType::softness, 2, 6)[0]) == "35 -21 7 -1 0 0");
  BOOST_TEST(text(matrix(MatrixType::softness, 3, 7)[5]) == "0 1 -8 27 -48 42");
}

BOOST_AUTO_TEST_CASE(error_series_has_the_known_terms)
{
  for (unsigned int p = 1; p <= max_degree; ++p)
    {
      const double bernoulli = boost::math::unchecked_bernoulli_b2n<double>(p);
      BOOST_CHECK_CLOSE_FRACTION(named_eta(NamedEta::superconvergent, p),
                                 std::abs(bernoulli) / std::tgamma(2. * p + 1),
                                 1e-14);
    }
  BOOST_TEST(text(error_series(2, Rational(1, 720), Rational(1, 3360), 3)) ==
             "0 0 1/86400");
  BOOST_TEST(text(error_series(3, Rational(1, 30240), Rational(1, 60480), 3)) ==
             "0 0 1/532224");

  // At this angle the error is 1e-30, which doubles would not show.
  BOOST_CHECK_CLOSE_FRACTION(Dispersion(3).relative_error(1e-4),
                             1e-24 / 30240,
                             1e-7);
}

BOOST_AUTO_TEST_CASE(default_and_balanced_are_the_softest_in_order)
{
  for (const unsigned int p : {2, 3, 4, 7, 12})
    {
      const double softest = named_eta(NamedEta::default_value, p);
      BOOST_TEST(Dispersion(p, softest).increases_up_to() == M_PI);
      BOOST_TEST(Dispersion(p, 1.001 * softest).increases_up_to() < M_PI);
      BOOST_TEST(balanced(p).increases_up_to() == M_PI);
      BOOST_CHECK_CLOSE_FRACTION(balanced(p)(M_PI),
                                 Dispersion(p, softest)(M_PI),
                                 1e-13);
      BOOST_CHECK_SMALL(Dispersion(p, uniform_eta_limit(p))(M_PI), 1e-13);
    }

  // For p = 1, Lambda = (d - eta d^2) / (1 - d / 6) peaks at d = 6 - sqrt(12).
  BOOST_CHECK_CLOSE_FRACTION(Dispersion(1, 0.25).increases_up_to(),
                             std::acos(std::sqrt(3.) - 2),
                             1e-10);
}

BOOST_AUTO_TEST_CASE(eigenpairs_solve_the_folded_matrices)
{
  using Condition = BoundaryCondition;
  std::mt19937 random(3);
  for (const EndConditions ends :
       {EndConditions{{Condition::dirichlet, Condition::dirichlet}},
        EndConditions{{Condition::dirichlet, Condition::neumann}},
        EndConditions{{Condition::neumann, Condition::dirichlet}},
        EndConditions{{Condition::neumann, Condition::neumann}},
        EndConditions{{Condition::periodic, Condition::periodic}}})
    for (unsigned int p = 1; p <= 5; ++p)
      for (const unsigned int n : {1, 2, 5, 6})
        {
          std::uniform_real_distribution<double> softness(0.,
                                                          uniform_eta_limit(p));
          const double     on_stiffness = softness(random);
          const double     on_mass      = softness(random);
          const Eigenpairs pairs(Dispersion(p, on_stiffness, on_mass),
                                 n,
                                 ends,
                                 n);
          const auto       k = matrix(MatrixType::stiffness, p, n, ends);
          const auto       m = matrix(MatrixType::mass, p, n, ends);
          const auto       s = matrix(MatrixType::softness, p, n, ends);
          BOOST_TEST_REQUIRE(k.size() == pairs.size());

          for (unsigned int mode = 0; mode < pairs.size(); ++mode)
            {
              const std::vector<double> u      = pairs.eigenvector(mode);
              const double              lambda = pairs.eigenvalue(mode);
              double                    norm   = 0.;
              for (unsigned int i = 0; i < u.size(); ++i)
                {
                  double residual = 0.;
                  for (unsigned int j = 0; j < u.size(); ++j)
                    residual += u[j] * (static_cast<double>(k[i][j]) -
                                        lambda * static_cast<double>(m[i][j]) -
                                        (on_stiffness + lambda * on_mass) *
                                          static_cast<double>(s[i][j]));
                  BOOST_CHECK_SMALL(residual, 1e-12);
                  norm += u[i] * u[i];
                }
              BOOST_TEST(norm > 0.4);
            }
        }
}

BOOST_AUTO_TEST_CASE(bad_arguments_are_refused)
{
  BOOST_CHECK_THROW(named_eta(NamedEta::default_value, 0), InputError);
  BOOST_CHECK_THROW(constant_squared(13), InputError);
  BOOST_CHECK_THROW(Dispersion(2, std::nan("")), InputError);
  BOOST_CHECK_THROW(Eigenpairs(Dispersion(2), 0), InputError);
  BOOST_CHECK_THROW(Eigenpairs(Dispersion(3), 4).eigenvalue(3), InputError);
  BOOST_CHECK_THROW(matrix(MatrixType::mass,
                           2,
                           4,
                           {{BoundaryCondition::periodic,
                             BoundaryCondition::neumann}}),
                    InputError);
}
