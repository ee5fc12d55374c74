! The C interface for Fortran 2018; yarkocpp.h documents each name. Compile this file with your own.
! Arrays have their indices in the reverse of C's order, and what may be NULL there is optional.
module yarkocpp
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: yk_error_message, yk_open_ephemeris, yk_close_ephemeris, yk_body_state
  public :: yk_propagate, yk_predict, yk_determine_orbit, yk_fit_orbit, yk_semi_major_axis
  public :: yk_determine_orbit_with_extras, yk_max_drift

  integer(c_int), parameter, public :: YK_OK = 0, YK_NO_ORBIT = 1, YK_BAD_INPUT = 2
  integer(c_int), parameter, public :: YK_OUT_OF_MEMORY = 3, YK_INTERNAL_ERROR = 4
  integer(c_int), parameter, public :: YK_A1 = 1, YK_A2 = 2, YK_A3 = 4, YK_AMR = 8
  integer(c_int), parameter, public :: YK_OBLATENESS = 16, YK_KEEP_OUTLIERS = 32
  integer(c_int), parameter, public :: YK_COLUMNS = 10
  integer(c_int), parameter, public :: YK_CONVERGED = 0, YK_ITERATION_LIMIT = 1, YK_STALLED = 2

  type, bind(c), public :: yk_orbit
    real(c_double) :: epoch = 0, state(6) = 0, a1 = 0, a2 = 0, a3 = 0, amr = 0
  end type

  type, bind(c), public :: yk_optical
    real(c_double) :: time = 0, ra = 0, dec = 0, sigma_ra = 0, sigma_dec = 0
    real(c_double) :: correlation = 0, time_sigma = 0, observer(3) = 0, observer_velocity(3) = 0
    integer(c_int) :: excluded = 0, full_deflection = 0
  end type

  type, bind(c), public :: yk_extra
    real(c_double) :: photocentre_radius = 0
    integer(c_int) :: group = 0
  end type

  type, bind(c), public :: yk_radar
    real(c_double) :: time = 0, value = 0, sigma = 0, receiver(3) = 0, transmitter(3) = 0
    real(c_double) :: earth_spin(3) = 0, clock_rate = 0, bounce_radius = 0
    integer(c_int) :: is_doppler = 0, excluded = 0
  end type

  type, bind(c), public :: yk_solution
    type(yk_orbit) :: orbit
    real(c_double) :: covariance(YK_COLUMNS, YK_COLUMNS) = 0, chi2 = 0, rms = 0
    integer(c_int) :: converged = 0
  end type

  type, bind(c), public :: yk_summary
    integer(c_int) :: stop_reason = 0, poor = 0
  end type

  type, bind(c), public :: yk_axis
    real(c_double) :: a = 0, sigma_a = 0, e = 0, dadt = 0, dadt_sigma = 0
  end type

  type, bind(c), public :: yk_residual
    real(c_double) :: value(2) = 0, chi2 = 0
    integer(c_int) :: used = 0
  end type

  type, bind(c), public :: yk_body
    real(c_double) :: diameter = 0, diameter_sigma = 0, magnitude = 0, magnitude_sigma = 0
    real(c_double) :: period = 0, period_sigma = 0, density = 0, density_sigma = 0
    real(c_double) :: dark_fraction = 0, middle_fraction = 0
  end type

  interface
    subroutine yk_close_ephemeris(ephemeris) bind(c)
      import
      type(c_ptr), value :: ephemeris
    end subroutine

    integer(c_int) function yk_body_state(ephemeris, naif_code, time, state) bind(c)
      import
      type(c_ptr), value :: ephemeris
      integer(c_int), value :: naif_code
      real(c_double), value :: time
      real(c_double), intent(out) :: state(6)
    end function

    integer(c_int) function yk_propagate(ephemeris, orbit, flags, count, times, states, &
                                         partials) bind(c)
      import
      type(c_ptr), value :: ephemeris
      type(yk_orbit), intent(in) :: orbit
      integer(c_int), value :: flags, count
      real(c_double), intent(in) :: times(*)
      real(c_double), intent(out) :: states(6, *)
      real(c_double), intent(out), optional :: partials(YK_COLUMNS, 6, *)
    end function

    integer(c_int) function yk_predict(ephemeris, orbit, flags, n_optical, optical, n_radar, &
                                       radar, computed) bind(c)
      import
      type(c_ptr), value :: ephemeris
      type(yk_orbit), intent(in) :: orbit
      integer(c_int), value :: flags, n_optical, n_radar
      type(yk_optical), intent(in), optional :: optical(*)
      type(yk_radar), intent(in), optional :: radar(*)
      real(c_double), intent(out) :: computed(2, *)
    end function

    integer(c_int) function yk_determine_orbit(ephemeris, start, flags, n_optical, optical, &
                                               n_radar, radar, solution, residuals, summary) bind(c)
      import
      type(c_ptr), value :: ephemeris
      type(yk_orbit), intent(in), optional :: start
      integer(c_int), value :: flags, n_optical, n_radar
      type(yk_optical), intent(in), optional :: optical(*)
      type(yk_radar), intent(in), optional :: radar(*)
      type(yk_solution), intent(inout) :: solution
      type(yk_residual), intent(inout), optional :: residuals(*)
      type(yk_summary), intent(inout), optional :: summary
    end function

    integer(c_int) function yk_determine_orbit_with_extras(ephemeris, start, flags, n_optical, &
        optical, extras, n_radar, radar, solution, residuals, summary) bind(c)
      import
      type(c_ptr), value :: ephemeris
      type(yk_orbit), intent(in), optional :: start
      integer(c_int), value :: flags, n_optical, n_radar
      type(yk_optical), intent(in), optional :: optical(*)
      type(yk_extra), intent(in), optional :: extras(*)
      type(yk_radar), intent(in), optional :: radar(*)
      type(yk_solution), intent(inout) :: solution
      type(yk_residual), intent(inout), optional :: residuals(*)
      type(yk_summary), intent(inout), optional :: summary
    end function

    integer(c_int) function yk_fit_orbit(ephemeris, start, flags, n_optical, optical, n_radar, &
                                         radar, solution, residuals) bind(c)
      import
      type(c_ptr), value :: ephemeris
      type(yk_orbit), intent(in), optional :: start
      integer(c_int), value :: flags, n_optical, n_radar
      type(yk_optical), intent(in), optional :: optical(*)
      type(yk_radar), intent(in), optional :: radar(*)
      type(yk_solution), intent(inout) :: solution
      type(yk_residual), intent(inout), optional :: residuals(*)
    end function

    integer(c_int) function yk_semi_major_axis(ephemeris, solution, flags, axis) bind(c)
      import
      type(c_ptr), value :: ephemeris
      type(yk_solution), intent(in) :: solution
      integer(c_int), value :: flags
      type(yk_axis), intent(out) :: axis
    end function

    integer(c_int) function yk_max_drift(a, e, body, y_max) bind(c)
      import
      real(c_double), value :: a, e
      type(yk_body), intent(in) :: body
      real(c_double), intent(out) :: y_max
    end function

    integer(c_int) function c_open(planets, asteroids, ephemeris) bind(c, name="yk_open_ephemeris")
      import
      character(kind=c_char), intent(in) :: planets(*), asteroids(*)
      type(c_ptr), intent(out) :: ephemeris
    end function

    type(c_ptr) function c_message() bind(c, name="yk_error_message")
      import
    end function

    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  ! Trailing blanks of the paths are ignored.
  integer(c_int) function yk_open_ephemeris(planets_path, asteroids_path, ephemeris)
    character(*), intent(in) :: planets_path, asteroids_path
    type(c_ptr), intent(out) :: ephemeris
    yk_open_ephemeris = c_open(trim(planets_path)//c_null_char, trim(asteroids_path)//c_null_char, &
                               ephemeris)
  end function

  function yk_error_message() result(message)
    character(:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(c_message(), letters, [strlen(c_message())])
    allocate (character(size(letters)) :: message)
    if (size(letters) > 0) message = transfer(letters, message)
  end function
end module
