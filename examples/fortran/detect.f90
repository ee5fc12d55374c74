! Propagates a Bennu-like orbit, fits A2 to simulated observations of it, and computes Y_M.
! Stops with an error unless it finds the A2 that it injected, and the published Y_M.
program detect
  use, intrinsic :: iso_c_binding, only: c_ptr, dp => c_double
  use, intrinsic :: iso_fortran_env, only: error_unit
  use yarkocpp
  implicit none

  real(dp), parameter :: published = 23.2e-4_dp  ! Fenucci et al. (2024)
  character(4096) :: planets, asteroids
  type(c_ptr) :: ephemeris
  type(yk_orbit) :: truth
  type(yk_optical), allocatable :: optical(:)
  type(yk_solution) :: fit
  type(yk_body) :: body
  real(dp) :: states(6, 1), sigma, y_max

  if (command_argument_count() /= 2) stop "usage: detect de440.bsp sb441-n16.bsp"
  call get_command_argument(1, planets)
  call get_command_argument(2, asteroids)
  call check(yk_open_ephemeris(planets, asteroids, ephemeris))

  ! Times are TDB days from J2000; states are barycentric ICRF, in au and au/d.
  truth = yk_orbit(epoch=2000, a2=-4.5e-14_dp, state=[0.426647_dp, -1.048062_dp, -0.594131_dp, &
                                                      0.01247391_dp, 0.00590299_dp, 0.00327711_dp])
  call check(yk_propagate(ephemeris, truth, 0, 1, [4600.0_dp], states))
  print "(a, 3f12.8, a)", "Position on day 4600:", states(1:3, 1), " au"

  ! With no start given, a first orbit is found from the observations.
  call simulate(optical)
  call check(yk_fit_orbit(ephemeris, flags=YK_A2, n_optical=size(optical), optical=optical, &
                          n_radar=0, solution=fit))
  sigma = sqrt(fit%covariance(7, 7))
  print "(a, i0, a, es11.3, a, es8.1, a, es11.3, a)", "A2 from ", size(optical), &
    " simulated observations:", fit%orbit%a2, " +-", sigma, " au/d^2 (injected:", truth%a2, ")"

  body = yk_body(diameter=488, diameter_sigma=19, period=4.29_dp, density=1290, density_sigma=181)
  call check(yk_max_drift(1.126_dp, 0.204_dp, body, y_max))
  print "(a, es10.3, a, es9.2, a)", "Y_M of Bennu:", y_max, " au/My (published:", published, ")"
  call yk_close_ephemeris(ephemeris)

  if (fit%converged == 0 .or. abs(fit%orbit%a2) < 3*sigma) error stop "A2 was not detected"
  if (abs(fit%orbit%a2 - truth%a2) > 4*sigma) error stop "A2 is not the injected one"
  if (abs(y_max/published - 1) > 0.15) error stop "Y_M is not the published one"

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status == YK_OK) return
    write (error_unit, "(a)") yk_error_message()
    stop 1
  end subroutine

  ! Positions good to 0.1" from the Earth's centre, every other day while within 0.3 au.
  subroutine simulate(seen)
    type(yk_optical), allocatable, intent(out) :: seen(:)
    integer, parameter :: n = 2440
    real(dp), parameter :: error = 0.1_dp/206264.8_dp
    real(dp), allocatable :: times(:), path(:, :), computed(:, :), noise(:, :)
    real(dp) :: earth(6)
    integer :: k

    allocate (times, source=[(-292.0_dp + 2*k, k=1, n)])
    allocate (path(6, n), seen(0))
    call check(yk_propagate(ephemeris, truth, 0, n, times, path))
    do k = 1, n
      call check(yk_body_state(ephemeris, 399, times(k), earth))
      if (norm2(path(1:3, k) - earth(1:3)) > 0.3) cycle
      seen = [seen, yk_optical(time=times(k), sigma_ra=error, sigma_dec=error)]
    end do

    allocate (computed(2, size(seen)), noise(2, size(seen)))
    call check(yk_predict(ephemeris, truth, 0, size(seen), seen, n_radar=0, computed=computed))
    call random_init(repeatable=.true., image_distinct=.false.)
    call random_number(noise)
    noise = error*sqrt(12.0_dp)*(noise - 0.5_dp)
    seen%ra = computed(1, :) + noise(1, :)/cos(computed(2, :))
    seen%dec = computed(2, :) + noise(2, :)
  end subroutine
end program
