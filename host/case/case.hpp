// A case once it has been read: every value in SI, every name resolved.
#pragma once

#include <numbers>

#include <numeric>
#include <set>

#include "host/base/spread.hpp"
#include "host/case/document.hpp"
#include "host/formula/dimension.hpp"
#include "host/formula/formula.hpp"
#include "host/formula/table.hpp"
#include "host/geometry/bodies.hpp"

namespace lbm {

inline const Strings face_names{"x_min", "x_max", "y_min", "y_max", "z_min", "z_max"};
inline const Strings axis_names{"x", "y", "z"};

/// A property that was not given is NaN.
struct Material {
    std::string name;
    double density = undefined;          ///< kg/m^3
    double viscosity = undefined;        ///< kinematic, m^2/s
    double conductivity = undefined;     ///< W/(m K)
    double specific_heat = undefined;    ///< J/(kg K)
    double expansion = undefined;        ///< 1/K
    double surface_tension = undefined;  ///< N/m, of a saturated phase
    double coldest = undefined;          ///< K, where the table of a named one starts
    double hottest = undefined;          ///< K

    double dynamic_viscosity() const { return density * viscosity; }
    double heat_capacity() const { return density * specific_heat; }
    double diffusivity() const { return conductivity / heat_capacity(); }
};

struct Flow {
    /// MRT rates in units of 1/dt; NaN for the default.
    double energy_rate = undefined;
    double energy_square_rate = undefined;
    double energy_flux_rate = undefined;
    VectorFormula body_force;  ///< N/m^3
    Point gravity{};           ///< m/s^2
    VectorFormula initial_velocity;
    std::optional<Formula> initial_pressure;
    double disturbance = undefined;  ///< relative size; NaN to choose
    std::int64_t seed = 0;           ///< picks the disturbance's shape
    bool is_les = false;             ///< whether it is a large-eddy simulation

    bool names_rates() const {
        return !std::isnan(energy_rate) || !std::isnan(energy_square_rate) ||
               !std::isnan(energy_flux_rate);
    }
};

struct Heat {
    Formula initial_temperature;
    double reference_temperature = undefined;  ///< K
    Formula source;                            ///< W/m^3
    double loss_coefficient = 0;               ///< W/(m^3 K)
    Formula loss_ambient;                      ///< K
    VectorFormula velocity;
    bool names_equilibrium = false;  ///< whether the case chooses one of the paper's equilibria
    enum class Lattice : std::uint8_t { automatic, full, lean } lattice = Lattice::automatic;
    double turbulent_prandtl = 0.85;
};

struct TwoPhase {
    Material liquid;
    Material gas;
    double surface_tension = 0;   ///< N/m
    double width = 0;             ///< m
    double mobility = undefined;  ///< m^2/s
    Formula interface;            ///< m, positive in the liquid

    double phase_at(const Point& p) const {
        return 0.5 + 0.5 * std::tanh(2 * interface.at(p) / width);
    }
    Formula initial_phase() const {
        return 0.5 + 0.5 * Formula::of(Op::tanh, {2 * interface / width});
    }
    double density_sum() const { return liquid.density + gas.density; }
    double least_density() const { return std::min(gas.density, liquid.density); }
    double density(double phi) const {
        return gas.density + (liquid.density - gas.density) * std::clamp(phi, 0.0, 1.0);
    }
};

enum class Thermal : std::uint8_t { flux, temperature, convection, outflow };

/// A body, a patch of a face, or what the patches leave of a face.
struct Surface {
    std::string name;
    int face = -1;  ///< that it lies on, unless it is a body
    Formula where;  ///< of a patch: not zero on it
    FaceType type = FaceType::periodic;
    VectorFormula velocity;
    /// Of an inlet that gives this in place of a velocity, in m^3/s. `Problem` then sets
    /// `velocity`.
    std::optional<Formula> flow_rate;
    bool is_developed = false;  ///< or else that flow is uniform
    Formula profile;            ///< its speed into the domain over the flow rate, in 1/m^2
    Formula pressure;
    std::optional<VectorFormula> stream;  ///< of a far field, which is an inlet or an outlet by it
    bool is_quiet = false;                ///< of an outlet: whether a sponge lies before it
    Thermal thermal = Thermal::flux;
    Formula temperature;           ///< the surface's, or the ambient one of convection
    Formula heat_flux;             ///< W/m^2 into the domain
    Formula coefficient;           ///< W/(m^2 K)
    Formula backflow_temperature;  ///< K, of fluid that enters by an outlet
    double contact_angle = std::numbers::pi / 2;  ///< rad, measured in the liquid
    Formula phase;  ///< of the fluid that enters by an inlet or an outlet
    ShapePointer shape;
    // Of a body that conducts.
    std::optional<Material> material;
    Formula source;                 ///< W/m^3
    Formula initial_temperature;    ///< K
    double contact_resistance = 0;  ///< m^2 K/W, to the fluid and to other bodies

    bool conducts() const { return material.has_value(); }
    bool sets_velocity() const { return type == FaceType::wall || type == FaceType::inlet; }
    bool is_outlet() const { return type == FaceType::outlet; }
    bool is_open() const { return type == FaceType::inlet || is_outlet(); }
    /// Other than a right one, for which a face is a mirror.
    bool has_contact_angle() const { return std::fabs(std::cos(contact_angle)) > 1e-9; }
    bool is_isothermal() const { return thermal == Thermal::temperature; }
    bool varies_in_time() const {
        return velocity.varies_in_time() || pressure.varies_in_time() ||
               temperature.varies_in_time() || heat_flux.varies_in_time() ||
               backflow_temperature.varies_in_time() || source.varies_in_time() ||
               phase.varies_in_time();
    }
    bool varies_in_space() const {
        return velocity.varies_in_space() || pressure.varies_in_space() ||
               temperature.varies_in_space() || heat_flux.varies_in_space() ||
               coefficient.varies_in_space() || backflow_temperature.varies_in_space() ||
               phase.varies_in_space();
    }
    bool is_body() const { return face < 0; }
    bool is_patch() const { return !is_body() && name != face_names[face]; }
    std::string key() const {
        if (is_body()) return "bodies." + name;
        return "boundaries." + face_names[face] + (is_patch() ? ".patches." + name : "");
    }
    std::string velocity_key() const { return key() + (flow_rate ? ".flow_rate" : ".velocity"); }
};

struct Stop {
    double time = infinity;  ///< s
    std::int64_t steps = -1;
    double steady = 0;      ///< relative distance; 0 if not asked for
    double max_change = 0;  ///< the bound of the paper's steady test; 0 if not asked for
    std::int64_t every = 1000;

    bool wants_steady() const { return steady > 0 || max_change > 0; }
};

struct Output {
    double every = 0;               ///< s; 0 for no frames
    double history_every = 0;       ///< s; 0 to choose
    double checkpoint_every = 600;  ///< wall-clock s; infinite for none
    double mean_after = undefined;  ///< s; NaN for no mean fields
    Strings fields;
    std::optional<bool> walls;  ///< whether their local values are written; nothing to choose

    bool has_means() const { return !std::isnan(mean_after); }
};

/// Published or exact values at points.
struct Reference {
    Table table;
    std::vector<int> axes;  ///< of the first columns; the last holds the values

    /// The rows' positions, taking from `base` the axes that they do not give.
    std::vector<Point> points(const Point& base) const {
        std::vector<Point> all(table.rows(), base);
        for (std::size_t k = 0; k < axes.size(); ++k) {
            for (std::size_t row = 0; row < all.size(); ++row)
                all[row][axes[k]] = table.columns[k][row];
        }
        return all;
    }
};

struct Profile {
    std::string name;
    Point from{};
    Point to{};
    std::optional<Formula> value;  ///< plotted alone; all fields otherwise
    std::optional<Formula> exact;
    std::optional<Reference> reference;
    ShownUnit unit{};  ///< of `value`
};

struct Measure {
    enum Kind : std::uint8_t {
        value,
        mean,
        integral,
        max,
        min,
        error,
        force,
        flow_rate,
        heat_flow,
        nusselt,
        drops,
        drop_diameter,
        formula,
        peak,
        time_mean,
        frequency
    };
    enum Phase : std::uint8_t { gas, liquid, both };

    std::string name;
    Kind kind = value;
    Formula of;  ///< of the fields, or for `formula` of the other measurements
    Formula weight{1.0};
    Formula exact;
    std::optional<Reference> reference;
    Region over;
    Media media;      ///< that it covers
    int part = -1;    ///< the surface that it is over, where a face has patches
    int subject = 0;  ///< a surface, or the measurement whose history is read
    int axis = 0;
    Phase phase = both;  ///< of a flow rate, or of drops
    double length = 0;   ///< m
    double after = 0;    ///< s
    double before = infinity;
    /// The sampling error at which a `time_mean` may end the run. Either is 0 if it is not given.
    double until = 0;
    double until_share = 0;
    double expect = undefined;
    double within = undefined;  ///< absolute
    std::string source;
    std::optional<Dimension> dimension;
    std::string si_unit;  ///< empty if it is not known
    ShownUnit unit;
    bool is_temperature = false;  ///< and no difference of two

    bool reads_links() const { return kind >= force && kind <= nusselt; }
    bool counts_drops() const { return kind == drops || kind == drop_diameter; }
    bool reads_history() const { return kind >= peak; }
    bool ends_run() const { return until > 0 || until_share > 0; }
    /// Whether it needs the velocity's gradient in every cell.
    bool sums_gradient() const {
        return kind > value && kind <= error && over == Region{} &&
               (of.uses_gradient() || weight.uses_gradient() || exact.uses_gradient());
    }
};

/// Stands for the contents of the file that an object of the case names.
struct FileDigest {
    Strings keys;  ///< that lead to the object
    std::uint64_t value;
};

struct Case {
    explicit Case(Document document) : document(std::move(document)) {}

    Document document;
    std::string title;
    Options options;
    Grid grid;
    double dt = undefined;  ///< s; NaN for "auto"
    Material material;
    Flow flow;
    Heat heat;
    TwoPhase phases;
    std::vector<Surface> surfaces;
    int first_patch = first_body;   ///< among them, after the bodies
    double voxel_size = undefined;  ///< m, of an image that the cells subdivide
    Stop stop;
    Output output;
    std::vector<Profile> profiles;
    std::vector<Measure> measures;
    std::vector<int> measure_order;  ///< each comes after those it uses
    std::map<std::string, double> constants;
    std::map<std::string, double> physical_constants;  ///< those that shape the solution
    std::set<std::string> keys_known;
    std::vector<FileDigest> digests;
    Strings warnings;  ///< from reading it, which `check` passes on

    int faces() const { return 2 * grid.dimensions; }
    bool has_bodies() const { return first_patch > first_body; }
    std::vector<int> body_indices() const {
        std::vector<int> indices(first_patch - first_body);
        std::iota(indices.begin(), indices.end(), first_body);
        return indices;
    }
    std::vector<int> conductors() const;
    bool has_conductors() const { return std::ranges::any_of(surfaces, &Surface::conducts); }
    /// Those of a run that the case has.
    std::vector<Medium> media_in(Media media) const;
    const Material& material_of(Medium medium) const {
        return medium == fluid_medium ? material : surfaces[surface_for(medium)].material.value();
    }
    /// A surface as a medium feels it. To a solid, an inlet or an outlet is an insulated wall.
    const Surface& felt_by(Medium medium, int surface) const;
    /// The face itself and its patches.
    std::vector<int> parts_of(int face) const;
    /// Those of all faces.
    std::vector<int> face_parts() const;
    /// The one that holds the face's point nearest to this. Of patches that overlap, the first.
    int part_at(int face, const Point& p) const;
    /// Whether that is this part. All points are on part -1.
    bool is_on(int part, const Point& p) const {
        return part < 0 || part_at(surfaces[part].face, p) == part;
    }
    /// Whether a part of this face has that type.
    bool has_on(int face, FaceType type) const;
    bool is_open(int face) const {
        return has_on(face, FaceType::inlet) || has_on(face, FaceType::outlet);
    }
    bool is_two_phase() const { return options.model == Model::two_phase; }
    /// Whether a part of any face has it.
    bool has_face(FaceType type) const;
    bool sources_vary_in_time() const {
        return flow.body_force.varies_in_time() || heat.source.varies_in_time() ||
               heat.loss_ambient.varies_in_time() || heat.velocity.varies_in_time();
    }
    bool varies_in_time() const {
        return sources_vary_in_time() || std::ranges::any_of(surfaces, &Surface::varies_in_time);
    }
    /// The velocity that is prescribed on a surface: its own, or heat.velocity without flow.
    const VectorFormula& velocity_on(int surface) const {
        return options.has_flow() ? surfaces[surface].velocity : heat.velocity;
    }
    /// The result points to the shapes, so this case or a copy of it must outlive it.
    Bodies bodies() const;
    /// Whether anything but the start decides the mean of a field.
    bool anchors(int field) const;
    bool has_quiet_outlet() const { return std::ranges::any_of(surfaces, &Surface::is_quiet); }
    /// Whether a measurement or a field file needs the velocity's gradient in every cell.
    bool needs_gradient() const;
    /// The names of the VTK arrays that this case has unless it names others.
    Strings field_names() const;
    /// The axis that a duct with this wall runs along, or -1.
    int stream_axis(int wall) const;
};

/// The VTK arrays of a flow that are written only if they are named.
inline const Strings gradient_fields{"vorticity", "shear_rate", "q_criterion"};

/// The range of the kinematic viscosities of the fluids that flow, in m^2/s.
Spread viscosities(const Case& setup);

/// Throws `InputError` with all that is wrong.
Case read_case(const Document& document);

/// The same case on the grid nearest to `dx` that fills the domain, if one is within 20 %.
/// Cells that subdivide voxels go on doing so, unless they are to be larger than those.
std::optional<Case> regridded(const Case& setup, double dx);

}  // namespace lbm
