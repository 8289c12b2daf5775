#include "app/settings_entries.h"

#include <softiga/base/exceptions.h>
#include <softiga/geometry/reader.h>

#include <algorithm>

#include "app/boundary_rules.h"
#include "app/parameter_file.h"
#include "base/format.h"
#include "base/text.h"
#include "problems/equation_types.h"
#include "problems/mesh_lines.h"

namespace SoftIGA::internal
{
  namespace
  {
    using Text = const std::string &;

    template <typename Parse>
    auto
    parse_unless_automatic(Text text, const Parse &parse)
    {
      return is_automatic(text) ? std::nullopt : std::optional(parse(text));
    }

    template <typename Parse>
    auto
    parse_nonempty_list(const std::vector<std::string> &items,
                        const Parse                    &parse)
    {
      if (items.empty())
        throw InputError(
          "The value is missing. Give one item for all directions, or a list.");
      return parse_each(items, parse);
    }

    /** Lengths and times are often multiples of pi, or roots. */
    double
    parse_extent(Text text)
    {
      const std::string word = lower_case(text);
      if (word.find("pi") == word.npos && word.find("sqrt") == word.npos)
        return parse_positive(text);
      const ScalarField value(text);
      if (!value.is_constant())
        throw InputError(quote(text) +
                         " is not a constant. Leave out x, y, z and t.");
      return parse_positive(to_text(value({})));
    }

    double
    parse_tolerance(Text text)
    {
      const double value = parse_number(text);
      if (value < 1e-16 || value > 0.1)
        throw InputError(
          quote(text) +
          " is out of range. Give a number from 1e-16 to 0.1, or automatic.");
      return value;
    }

    std::vector<double>
    parse_numbers(Text text)
    {
      return parse_each(split_numbers(text), parse_number);
    }

    std::vector<unsigned int>
    parse_elements(Text text)
    {
      const std::vector<std::string> items = split_numbers(text);
      if (items.size() > 1 && text.find(',') == text.npos &&
          items[0].size() < 3 && items[1].size() == 3)
        throw InputError(
          quote(text) +
          " is ambiguous: the space may separate thousands. Write the digits "
          "together, or put a comma between directions.");
      return parse_nonempty_list(items, [](Text item) {
        return parse_integer(item, 1, max_elements);
      });
    }

    /** A direction may be left empty, as in "; 0.5". */
    std::vector<std::vector<double>>
    parse_interfaces(Text text)
    {
      if (std::count(text.begin(), text.end(), ';') > 2)
        throw InputError("There are more than three lists. Separate directions "
                         "by semicolons, and points by commas.");
      if (may_hold_decimal_comma(text))
        throw InputError(decimal_comma_advice);
      return text.empty() ? std::vector<std::vector<double>>() :
                            parse_each(split(text, ';'), parse_numbers);
    }

    std::vector<Coordinates>
    parse_points(Text text, const unsigned int dimension)
    {
      return parse_each(split_list(text, ';'), [&](Text item) {
        const bool in_brackets = item.front() == '(' && item.back() == ')';
        const std::vector<double> values =
          parse_numbers(in_brackets ? item.substr(1, item.size() - 2) : item);
        if (values.size() != dimension)
          throw InputError(join(
            "The point ",
            quote(item),
            " has ",
            values.size(),
            " coordinates in ",
            dimension,
            "D. Separate coordinates by commas, and points by semicolons."));
        Coordinates point = {};
        std::copy(values.begin(), values.end(), point.begin());
        return point;
      });
    }

    ScalarField
    parse_coefficient(Text text)
    {
      const ScalarField field(text);
      if (field.depends_on_time())
        throw InputError(
          "A coefficient cannot depend on the time. Leave out t.");
      return field;
    }

    std::function<bool()>
    when(const Settings &s, const ProblemType problem, const bool is = true)
    {
      return [&s, problem, is] { return (s.problem == problem) == is; };
    }

    std::vector<Entry>
    geometry_entries(Settings                    &s,
                     const std::filesystem::path &directory,
                     Observer                    &observer)
    {
      return {
        {"Dimension",
         "1",
         "The space dimension: 1, 2 or 3. A geometry file brings its own.",
         [&s](Text text) { s.dimension = parse_integer(text, 1, 3); }},
        {"Problem",
         "eigenvalue",
         "With K the stiffness and M the mass of the equation: eigenvalue "
         "solves K u = lambda M u, source solves K u = f, and wave solves M "
         "u_tt + K u = f.",
         [&s](Text text) { s.problem = parse_choice<ProblemType>(text); }},
        {"Geometry/Lengths",
         "1",
         "The sides of a box with a corner at the origin: one length for all "
         "directions, or one for each. A length may use pi and sqrt.",
         [&s](Text text) {
           s.geometry.lengths =
             parse_nonempty_list(split_numbers(text), parse_extent);
         },
         [&s] { return !s.geometry.domain; }},
        {"Geometry/File",
         "",
         "NURBS patches instead of the box: GeoPDEs text, G+Smo XML or an MFEM "
         "NURBS mesh. A relative path starts at the file that names it.",
         [&s, directory, &observer](Text text) {
           if (text.empty())
             return;
           const Domain &domain = s.geometry.domain.emplace(
             read_domain(resolve_path(text, directory), observer));
           s.dimension = domain.dimension();
           if (domain.patches().size() == 1)
             s.geometry.patch = domain.patches()[0];
         }},
        {"Geometry/Scale",
         "1",
         "Multiplies the coordinates of the file: 1e-3 for a part that is "
         "drawn in millimetres.",
         [&s](Text text) { s.geometry.scale = parse_extent(text); },
         [&s] { return s.geometry.domain.has_value(); }},
        {"Geometry/Boundary conditions",
         "dirichlet",
         "One kind for all sides, a list for the sides x0, x1, y0, y1, z0, z1 "
         "of a box or patch, or rules such as \"free; fixed where x < 1e-9; "
         "fixed z on 3, 4\", of which later ones win. "
         "The kinds are dirichlet (or fixed, clamped), neumann (or free), "
         "periodic, fixed x, fixed y, fixed z, simply supported, robin and "
         "absorbing.",
         [&s](Text text) {
           parse_boundary_conditions(text, s.dimension, s.geometry);
         }}};
    }

    std::vector<Entry>
    discretization_entries(DiscretizationSettings &d,
                           SoftnessSettings       &softness)
    {
      const auto is_soft = [&d] { return d.method == Method::soft; };
      return {
        {"Discretization/Method",
         "soft",
         "One of standard, outlier-free and soft.",
         [&d](Text text) { d.method = parse_choice<Method>(text); }},
        {"Discretization/Degree",
         "3",
         "The degree of the splines, from 1 to 12.",
         [&d](Text text) { d.degree = parse_integer(text, 1, max_degree); }},
        {"Discretization/Elements",
         "32",
         "The number of equal elements within each knot span of the geometry: "
         "one number for all directions, or one for each.",
         [&d](Text text) { d.elements = parse_elements(text); },
         [&d] { return d.break_points.empty() && !d.element_size; }},
        {"Discretization/Element size",
         "",
         "The greatest length of an element, instead of Elements. Sides that "
         "meet get equal counts.",
         [&d](Text text) {
           if (!text.empty())
             d.element_size = parse_extent(text);
         },
         [&d] { return d.break_points.empty(); }},
        {"Discretization/Continuity",
         "maximal",
         "The continuity of the splines: maximal, which is Degree - 1, or a "
         "number from 0 up to that. Softness acts on the first derivative that "
         "jumps.",
         [&d](Text text) {
           if (!text.empty() && is_letter(text[0]))
             find_keyword(text, {"maximal", "automatic"});
           else
             d.continuity = parse_integer(text, 0, max_degree - 1);
         }},
        {"Discretization/Break points",
         "",
         "A mesh instead of Elements, as ascending fractions of each side, "
         "with semicolons between directions: \"0, 0.1, 0.5, 1; 0, 0.5, 1\". "
         "Repeating a point lowers the continuity there by one.",
         [&d](Text text) {
           d.break_points = parse_each(split_list(text, ';'), parse_numbers);
         }},
        {"Discretization/Interfaces",
         "",
         "Fractions of each side at which a coefficient jumps. The splines are "
         "only continuous there, which keeps the full order. Semicolons "
         "separate directions: \"0.5\" is an interface across x, and \"; 0.5\" "
         "one across y.",
         [&d](Text text) { d.interfaces = parse_interfaces(text); }},
        {"Discretization/Outlier removal",
         "automatic",
         "One of automatic, strong, mass scaling, coarse ends and none. Strong "
         "imposes conditions on higher derivatives, which are exact for "
         "eigenvalue and unforced wave problems of the scalar equation on a "
         "box with constant coefficients. "
         "Automatic takes it there, none for source problems, and elsewhere "
         "mass scaling, which adds mass that only outliers feel. Coarse ends "
         "drops a few knots near each side.",
         [&d](Text text) {
           d.outlier_removal = parse_optional_choice<OutlierRemoval>(text);
           if (d.outlier_removal == OutlierRemoval::none)
             d.outlier_removal = OutlierRemoval::unscaled;
         },
         [&d] { return d.method != Method::standard; }},
        {"Softness/Eta",
         "automatic",
         "The stiffness softness: automatic, default, superconvergent, a "
         "number, or a fraction such as 3/272. Automatic means default for the "
         "scalar equation, and superconvergent for solids and plates. It must "
         "lie below the coercivity limit of the mesh.",
         [&softness](Text text) {
           softness.is_eta_automatic = is_automatic(text);
           if (!softness.is_eta_automatic)
             softness.eta = parse_name_or_number<NamedEta>(
               text,
               {{"default", NamedEta::default_value},
                {"superconvergent", NamedEta::superconvergent}});
         },
         is_soft,
         "default"},
        {"Softness/Mass eta",
         "automatic",
         "The mass softness: automatic, superconvergent, balanced, a number or "
         "a fraction. The two names go with the superconvergent Eta. Automatic "
         "means superconvergent for a solid whose Eta is automatic too, and "
         "otherwise 0.",
         [&softness](Text text) {
           softness.is_mass_eta_automatic = is_automatic(text);
           if (!softness.is_mass_eta_automatic)
             softness.mass_eta = parse_name_or_number<NamedMassEta>(
               text,
               {{"superconvergent", NamedMassEta::superconvergent},
                {"balanced", NamedMassEta::balanced}});
         },
         is_soft,
         "0"},
        {"Softness/Boundary factor",
         "2",
         "The weight of the boundary faces in the softness form, zero or more.",
         [&softness](Text text) {
           softness.boundary_factor = parse_non_negative(text);
         },
         is_soft}};
    }

    std::vector<Entry>
    equation_entries(Settings &s)
    {
      EquationSettings &e        = s.equation;
      VectorData       &v        = e.vectors;
      const auto        material = [](ScalarField &field) {
        return [&field](Text text) { field = parse_coefficient(text); };
      };
      const auto into = [](auto &field, std::vector<ScalarField> &components) {
        return [&field, &components](Text text) {
          if (text.find(';') == text.npos)
            field = ScalarField(text);
          else
            components = parse_each(split_list(text, ';'), [](Text item) {
              return ScalarField(item);
            });
        };
      };
      const auto on_side = [&s](const auto is_wanted) {
        return [&s, is_wanted] {
          return s.problem != ProblemType::eigenvalue &&
                 may_have_side(s.geometry, is_wanted);
        };
      };
      const auto is_scalar  = [&e] { return e.type == EquationType::scalar; };
      const auto is_elastic = [&e] { return e.type != EquationType::scalar; };
      const auto is_driven  = when(s, ProblemType::eigenvalue, false),
                 is_wave    = when(s, ProblemType::wave);

      Choices<EquationType>    types;
      std::vector<std::string> keywords;
      for (const EquationRow &row : equation_rows())
        types.emplace_back(keywords.emplace_back(row.keyword), row.type);

      return {
        {"Equation/Type",
         "scalar",
         "One of " + joined(keywords, ", ") +
           ". The scalar equation has the stiffness -div(k grad u) and the "
           "mass m u. Data of a solid have semicolons between their "
           "components, or a single 0.",
         [&e, types](Text text) { e.type = parse_choice(text, types); }},
        {"Equation/Stiffness coefficient",
         "1",
         "The coefficient k: a positive expression in x, y, z and region, such "
         "as if(x < 0.5, 1, 10).",
         material(e.stiffness_coefficient),
         is_scalar},
        {"Equation/Mass coefficient",
         "1",
         "The coefficient m: a positive expression.",
         material(e.mass_coefficient),
         [&s, is_scalar] {
           return is_scalar() && s.problem != ProblemType::source;
         }},
        {"Equation/Elastic modulus",
         "1",
         "Young's modulus of a solid or a plate: a positive expression.",
         material(e.elastic_modulus),
         is_elastic},
        {"Equation/Poisson ratio",
         "0.3",
         "Its Poisson ratio: an expression above -1 and below 0.5.",
         material(e.poisson_ratio),
         is_elastic},
        {"Equation/Density",
         "1",
         "Its mass for each unit of volume: a positive expression.",
         material(e.density),
         [&s, is_elastic] {
           return is_elastic() && s.problem != ProblemType::source;
         }},
        {"Equation/Thickness",
         "1",
         "The thickness of a plate: a positive expression.",
         material(e.thickness),
         [&e] { return is_plate(e); }},
        {"Equation/Robin coefficient",
         "0",
         "The a in k du/dn + a u = flux on the robin sides. For a solid it is "
         "the stiffness of springs in every direction, for each unit of area.",
         material(e.robin_coefficient),
         [&s] {
           return may_have_side(s.geometry, [](const BoundaryRule &rule) {
             return rule.kind == BoundaryKind::robin;
           });
         }},
        {"Equation/Damping",
         "0",
         "The c in m u_tt + c u_t: an expression that is not negative.",
         material(e.damping),
         is_wave},
        {"Equation/Right hand side",
         "0",
         "The source f, a solid's body force or a plate's pressure: an "
         "expression in x, y, z, region and t.",
         into(e.right_hand_side, v.right_hand_side),
         is_driven},
        {"Equation/Boundary values",
         "0",
         "The value of u on the fixed sides. A clamped side of a plate takes "
         "the expression's slope too.",
         into(e.boundary_values, v.boundary_values),
         on_side([](const BoundaryRule &rule) {
           return rule.kind == BoundaryKind::fixed ||
                  rule.kind == BoundaryKind::simply_supported;
         })},
        {"Equation/Boundary flux",
         "0",
         "The outward flux, k du/dn, on the sides that are not fixed. It is a "
         "solid's traction, and the load along a plate's edge.",
         into(e.boundary_flux, v.boundary_flux),
         on_side([](const BoundaryRule &rule) {
           return rule.kind == BoundaryKind::free ||
                  rule.kind >= BoundaryKind::robin || !rule.components.empty();
         })},
        {"Equation/Point sources",
         "",
         "Points at which a concentrated source acts, written as for "
         "Output/Probes.",
         [&s](Text text) {
           s.equation.point_sources = parse_points(text, s.dimension);
         },
         is_driven},
        {"Equation/Point strength",
         "1",
         "The strength of each: an expression in x, y, z and t.",
         into(e.point_strength, v.point_strength),
         [&e, is_driven] { return is_driven() && !e.point_sources.empty(); }},
        {"Equation/Initial displacement",
         "0",
         "The value of u at the start of a wave.",
         into(e.initial_displacement, v.initial_displacement),
         is_wave},
        {"Equation/Initial velocity",
         "0",
         "The value of u_t at the start of a wave.",
         into(e.initial_velocity, v.initial_velocity),
         is_wave},
        {"Equation/Exact solution",
         "",
         "If given, the L2 and H1 errors of a source or wave problem are "
         "reported.",
         [read = into(e.exact_solution, v.exact_solution)](Text text) {
           if (!text.empty())
             read(text);
         },
         is_driven}};
    }

    std::vector<Entry>
    solver_entries(Settings &s)
    {
      SolverSettings &solver = s.solver;
      return {
        {"Solver/Eigenvalues",
         "automatic",
         "One of automatic, all, lowest and extremes. Automatic means all "
         "where that is cheap, and otherwise the lowest. Every choice reports "
         "the smallest and the largest.",
         [&solver](Text text) {
           solver.eigenvalues = parse_optional_choice<EigenvalueSelection>(
             text,
             {{"all", EigenvalueSelection::all},
              {"lowest", EigenvalueSelection::lowest},
              {"extremes", EigenvalueSelection::extremes}});
         },
         when(s, ProblemType::eigenvalue)},
        {"Solver/Count",
         "10",
         "How many of the lowest eigenvalues to compute.",
         [&solver](Text text) { solver.count = parse_integer(text, 1); },
         [&s] {
           const auto lowest = EigenvalueSelection::lowest;
           return s.problem == ProblemType::eigenvalue &&
                  s.solver.eigenvalues.value_or(lowest) == lowest;
         }},
        {"Solver/Assembly",
         "automatic",
         "One of automatic, tensor product, sum factorization and fe values. "
         "Automatic takes for each patch the cheaper of tensor product and sum "
         "factorization, and may give a wave in 3D fewer quadrature points. An "
         "explicit choice is honoured or refused.",
         [&solver](Text text) {
           solver.assembly = parse_optional_choice<Assembly>(text);
         }},
        {"Solver/Preconditioner",
         "automatic",
         "For source problems and the lowest modes: automatic, fast "
         "diagonalization, amg, or direct for a sparse factorisation.",
         [&solver](Text text) {
           const auto choice = parse_optional_choice<Preconditioner>(text);
           solver.is_preconditioner_automatic = !choice;
           solver.preconditioner =
             choice.value_or(Preconditioner::fast_diagonalization);
         }},
        {"Solver/Tolerance",
         "automatic",
         "The relative residual at which the solver for a source problem or "
         "for the lowest modes stops: automatic, or a number from 1e-16 to "
         "0.1.",
         [&solver](Text text) {
           solver.tolerance = parse_unless_automatic(text, parse_tolerance);
         },
         when(s, ProblemType::wave, false)},
        {"Solver/Estimate tolerance",
         "automatic",
         "The same for Krylov estimates of the largest eigenvalue and of the "
         "coercivity limit. Automatic means 1e-8 up to 10000 unknowns, and "
         "1e-3 beyond, or up to 1e-2 where that settles a named eta or the "
         "step of a wave.",
         [&solver](Text text) {
           solver.estimate_tolerance =
             parse_unless_automatic(text, parse_tolerance);
         }},
        {"Solver/Maximum iterations",
         "5000",
         "The run fails if a solver has not converged after so many "
         "iterations.",
         [&solver](Text text) {
           solver.max_iterations = parse_integer(text, 1);
         }}};
    }

    std::vector<Entry>
    time_and_output_entries(Settings &s)
    {
      const auto is_wave = when(s, ProblemType::wave);
      return {
        {"Time/End time",
         "1",
         "A wave runs from zero to this time, which may use pi and sqrt.",
         [&s](Text text) { s.time.end_time = parse_extent(text); },
         is_wave},
        {"Time/Step",
         "automatic",
         "The longest time step: a number, or automatic for a safe fraction of "
         "the stability limit. An unstable step is refused.",
         [&s](Text text) {
           s.time.step = parse_unless_automatic(text, parse_extent);
         },
         is_wave},
        {"Time/Order",
         "automatic",
         "The explicit scheme: automatic, 2, 4, or spectral, which has no "
         "error in time. Automatic means 2 if Step is a number, and otherwise "
         "the most accurate scheme that the problem allows.",
         [&s](Text text) {
           if (!text.empty() && is_letter(text[0]))
             {
               s.time.scheme =
                 parse_optional_choice<Scheme>(text,
                                               {{"spectral", Scheme::spectral},
                                                {"2", Scheme::stepping},
                                                {"4", Scheme::stepping}})
                   .value_or(Scheme::automatic);
               return;
             }
           const double order = parse_number(text);
           if (order != 2. && order != 4.)
             throw InputError("There is no scheme of this order. Choose 2 or "
                              "4, spectral or automatic.");
           s.time.order = static_cast<unsigned int>(order);
         },
         is_wave,
         "2"},
        {"Time/Checkpoint interval",
         "60",
         "Seconds of wall time between checkpoints. Zero writes none.",
         [&s](Text text) {
           s.time.checkpoint_interval = parse_non_negative(text);
         },
         is_wave},
        {"Output/Modes",
         "0",
         "How many of the lowest modes to write as VTU.",
         [&s](Text text) { s.output.modes = parse_integer(text, 0, 100'000); },
         when(s, ProblemType::eigenvalue)},
        {"Output/Matrices",
         "false",
         "Whether to write K, M and S as stiffness.mtx, mass.mtx and "
         "softness.mtx: true or false.",
         [&s](Text text) { s.output.matrices = parse_bool(text); }},
        {"Output/Error estimates",
         "false",
         "Whether to solve once more with the next degree, and report the "
         "difference as an estimate of the error.",
         [&s](Text text) { s.output.error_estimates = parse_bool(text); },
         when(s, ProblemType::wave, false)},
        {"Output/Boundaries",
         "false",
         "Whether to write boundaries.vtu, which shows each boundary's number. "
         "With --validate it goes into the subfolder validation.",
         [&s](Text text) { s.output.boundaries = parse_bool(text); }},
        {"Output/Snapshots",
         "20",
         "How many states of a wave to write as VTU, besides the initial one. "
         "Zero writes no VTU at all.",
         [&s](Text text) {
           s.output.snapshots = parse_integer(text, 0, 100'000);
         },
         is_wave},
        {"Output/Probes",
         "",
         "Points at which to record a wave, with semicolons between them: "
         "\"0.25, 0.5; 0.75, 0.5\".",
         [&s](Text text) { s.output.probes = parse_points(text, s.dimension); },
         is_wave}};
    }
  } // namespace

  std::vector<Entry>
  settings_entries(Settings                    &settings,
                   const std::filesystem::path &directory,
                   Observer                    &observer)
  {
    std::vector<Entry> entries =
      geometry_entries(settings, directory, observer);
    for (const std::vector<Entry> &more :
         {discretization_entries(settings.discretization, settings.softness),
          equation_entries(settings),
          solver_entries(settings),
          time_and_output_entries(settings)})
      entries.insert(entries.end(), more.begin(), more.end());
    return entries;
  }
} // namespace SoftIGA::internal
