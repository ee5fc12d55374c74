/* The C interface; yarkocpp.f90 declares the same for Fortran.
 *
 * Times are TDB days from J2000 (Julian date - 2451545). States are barycentric, on ICRF axes, in
 * au and au/d. The C++ headers beside this one explain the models.
 *
 * A function returns YK_OK or the kind of failure, and yk_error_message() then gives the cause.
 * None prints, exits or throws. Threads may share an ephemeris. Start each struct from zeros.
 */
#ifndef YARKOCPP_H
#define YARKOCPP_H

#ifdef __cplusplus
extern "C" {
#endif

enum {
  YK_OK = 0,
  YK_NO_ORBIT = 1,  /* none fits, or it hits something before a time asked for */
  YK_BAD_INPUT = 2, /* a file, a value, a date outside the ephemeris, a missing argument */
  YK_OUT_OF_MEMORY = 3,
  YK_INTERNAL_ERROR = 4
};

/* Flags, to be joined with |. The first four choose the parameters that follow the six components
 * of the state, in this order, as the columns of partials and covariances. */
enum {
  YK_A1 = 1,
  YK_A2 = 2,
  YK_A3 = 4,
  YK_AMR = 8,
  YK_OBLATENESS = 16,   /* add the Earth's J2 to J4 and the Sun's J2 */
  YK_KEEP_OUTLIERS = 32 /* fit without outlier rejection */
};

enum { YK_COLUMNS = 10 }; /* those not in use are zero */

typedef struct yk_ephemeris yk_ephemeris;

typedef struct {
  double epoch;
  double state[6];
  double a1, a2, a3; /* radial, transverse and normal acceleration at 1 au, au/d^2 */
  double amr;        /* area-to-mass ratio, m^2/t */
} yk_orbit;

/* As OpticalObservation in observations.hpp. */
typedef struct {
  double time;
  double ra, dec, sigma_ra, sigma_dec; /* rad; sigma_ra includes cos(dec) */
  double correlation;
  double time_sigma;                        /* s */
  double observer[3], observer_velocity[3]; /* geocentric ICRF */
  int excluded;                             /* 1: gets a residual, but is never fitted */
  int full_deflection;                      /* 1 for Gaia */
} yk_optical;

/* The rest of OpticalObservation, which Gaia's positions need. */
typedef struct {
  double photocentre_radius; /* km, if the position is that of the photocentre */
  int group;                 /* the same, and not 0, for positions that share an error */
} yk_extra;

/* As RadarObservation in observations.hpp. */
typedef struct {
  double time;                        /* of reception */
  double value, sigma;                /* range, km, or its rate, km/d */
  double receiver[3], transmitter[3]; /* geocentric ICRF at `time` */
  double earth_spin[3];               /* ICRF, rad/d */
  double clock_rate;                  /* d(TDB - UTC)/dt */
  double bounce_radius;               /* km, for an echo from the surface */
  int is_doppler;
  int excluded;
} yk_radar;

typedef struct {
  yk_orbit orbit; /* at the weighted mean time of the observations */
  double covariance[YK_COLUMNS][YK_COLUMNS];
  double chi2, rms; /* of the normalised residuals that were used */
  int converged;    /* if 0, `orbit` is only the best one met */
} yk_solution;

/* Why a fit stopped; as StopReason in fit.hpp. */
enum { YK_CONVERGED = 0, YK_ITERATION_LIMIT = 1, YK_STALLED = 2 };

typedef struct {
  int stop_reason;
  int poor; /* 1: the orbit does not explain the observations; see FitResult::poor in fit.hpp */
} yk_summary;

/* The elements are heliocentric and osculating. */
typedef struct {
  double a, sigma_a; /* au */
  double e;
  double dadt, dadt_sigma; /* au/My; NaN unless A2 was solved for and the orbit is an ellipse */
} yk_axis;

typedef struct {
  double value[2]; /* observed - computed: RA cos(dec) and declination, or the radar value and 0 */
  double chi2;     /* against the orbit fitted without this observation */
  int used;
} yk_residual;

/* What is known of a body. A value of 0 is unknown; the diameter or the magnitude is needed. */
typedef struct {
  double diameter, diameter_sigma;   /* m */
  double magnitude, magnitude_sigma; /* H */
  double period, period_sigma;       /* h */
  double density, density_sigma;     /* kg/m^3; the median of a log-normal distribution */
  /* Of the population with albedos below 0.1 and from 0.1 to 0.3; both 0 for typical ones. */
  double dark_fraction, middle_fraction;
} yk_body;

/* Why this thread's last call failed, or "". Valid until its next call. */
const char* yk_error_message(void);

/* The files are de440.bsp, or another DE file, and sb441-n16.bsp. On failure, *ephemeris is NULL,
 * which yk_close_ephemeris accepts. */
int yk_open_ephemeris(const char* planets_path, const char* asteroids_path,
                      yk_ephemeris** ephemeris);
void yk_close_ephemeris(yk_ephemeris* ephemeris);

/* `naif_code`: 10 for the Sun, 399 for the Earth; see ephemeris.hpp. */
int yk_body_state(const yk_ephemeris* ephemeris, int naif_code, double time, double state[6]);

/* The `count` times may come in any order. `states` is [count][6]. `partials` is NULL or
 * [count][6][YK_COLUMNS]: each component by the initial state and the chosen parameters. */
int yk_propagate(const yk_ephemeris* ephemeris, const yk_orbit* orbit, int flags, int count,
                 const double* times, double* states, double* partials);

/* What `orbit` predicts for each observation, whose own values do not matter but whose sigmas must
 * be positive. `computed` is [n_optical + n_radar][2]: RA and declination, or the radar value
 * and 0. */
int yk_predict(const yk_ephemeris* ephemeris, const yk_orbit* orbit, int flags, int n_optical,
               const yk_optical* optical, int n_radar, const yk_radar* radar, double* computed);

/* Solves for the state and the chosen parameters; the others keep their values in `start`, or are
 * 0 if that is NULL. If it is NULL or fits badly, a first orbit is found from the optical
 * observations. `residuals` is NULL or [n_optical + n_radar]. `summary` may be NULL. */
int yk_determine_orbit(const yk_ephemeris* ephemeris, const yk_orbit* start, int flags,
                       int n_optical, const yk_optical* optical, int n_radar, const yk_radar* radar,
                       yk_solution* solution, yk_residual* residuals, yk_summary* summary);

/* The same with `extras`, which is NULL or [n_optical]. */
int yk_determine_orbit_with_extras(const yk_ephemeris* ephemeris, const yk_orbit* start, int flags,
                                   int n_optical, const yk_optical* optical, const yk_extra* extras,
                                   int n_radar, const yk_radar* radar, yk_solution* solution,
                                   yk_residual* residuals, yk_summary* summary);

/* The same without extras or a summary. */
int yk_fit_orbit(const yk_ephemeris* ephemeris, const yk_orbit* start, int flags, int n_optical,
                 const yk_optical* optical, int n_radar, const yk_radar* radar,
                 yk_solution* solution, yk_residual* residuals);

/* The semi-major axis of a solution, and its drift. `flags` are those of the fit. */
int yk_semi_major_axis(const yk_ephemeris* ephemeris, const yk_solution* solution, int flags,
                       yk_axis* axis);

/* Y_M in au/My: the 95th percentile of |da/dt| over 500,000 draws, for `a` in au. */
int yk_max_drift(double a, double e, const yk_body* body, double* y_max);

#ifdef __cplusplus
}
#endif

#endif
