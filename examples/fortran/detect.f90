! The first four tests of Fenucci et al. (2024), on a file from `yarkocpp fit --prepared`.
! It prints its figures under their names in `yarkocpp detect --json`.
program detect
  use, intrinsic :: iso_c_binding, only: c_ptr, dp => c_double
  use, intrinsic :: iso_fortran_env, only: error_unit
  use yarkocpp
  implicit none

  type(c_ptr) :: ephemeris
  type(yk_optical), allocatable :: optical(:)
  type(yk_extra), allocatable :: extras(:)
  type(yk_radar), allocatable :: radar(:)
  type(yk_residual), allocatable :: residuals(:)
  type(yk_body) :: body
  type(yk_solution) :: six, seven
  type(yk_summary) :: summary  ! of the latest fit
  type(yk_axis) :: axis
  real(dp), allocatable :: times(:)
  real(dp) :: y_max, arc_years, a2_sigma

  if (command_argument_count() /= 8) call fail(YK_BAD_INPUT, &
    "usage: detect de440.bsp sb441-n16.bsp PREPARED DIAMETER SIGMA PERIOD DENSITY SIGMA"// &
    new_line("a")//"in m, h and kg/m^3; a period or a density of 0 is unknown")
  body = yk_body(diameter=number(4), diameter_sigma=number(5), period=number(6), &
                 density=number(7), density_sigma=number(8))
  call read_prepared(argument(3))
  call check(yk_open_ephemeris(argument(1), argument(2), ephemeris))

  ! With no start given, a first orbit is found from the observations.
  allocate (residuals(size(optical) + size(radar)))
  call check(yk_determine_orbit_with_extras(ephemeris, flags=0, n_optical=size(optical), &
    optical=optical, extras=extras, n_radar=size(radar), radar=radar, solution=six, &
    residuals=residuals, summary=summary))
  call check(yk_semi_major_axis(ephemeris, six, 0, axis))
  call show("sigma_a", axis%sigma_a)
  if (.not. axis%sigma_a <= 1e-5_dp) call finish("orbit_too_uncertain")

  call check(yk_max_drift(axis%a, axis%e, body, y_max))
  times = pack([optical%time, radar%time], residuals%used /= 0)
  arc_years = (maxval(times) - minval(times))/365.25_dp
  call show("y_max", y_max)
  call show("arc_years", arc_years)
  if (.not. axis%sigma_a < arc_years*1e-6_dp*y_max) call finish("drift_undetectable")

  call check(yk_determine_orbit_with_extras(ephemeris, six%orbit, YK_A2, size(optical), optical, &
    extras, size(radar), radar, seven, summary=summary))
  a2_sigma = sqrt(seven%covariance(7, 7))
  call show("a2", seven%orbit%a2)
  call show("a2_sigma", a2_sigma)
  if (.not. abs(seven%orbit%a2) >= 3*a2_sigma) call finish("not_significant")

  call check(yk_semi_major_axis(ephemeris, seven, YK_A2, axis))
  call show("dadt", axis%dadt)
  call show("dadt_sigma", axis%dadt_sigma)
  if (.not. abs(axis%dadt) - 1.645_dp*axis%dadt_sigma < y_max) call finish("too_large")
  call finish("passes_four_tests")

contains

  ! The columns are the components of yk_optical, yk_radar and yk_extra, so a row is read whole.
  subroutine read_prepared(path)
    character(*), intent(in) :: path
    character(32) :: word
    integer :: unit, version, count

    open (newunit=unit, file=path, status="old", action="read")
    read (unit, *) word, version
    if (word /= "yarkocpp-prepared" .or. version < 1 .or. version > 2) &
      call fail(YK_BAD_INPUT, path//" is no prepared file of version 1 or 2")
    read (unit, *)  ! the name
    read (unit, *) word, count
    read (unit, *)  ! the names of the columns
    allocate (optical(count))
    if (count > 0) read (unit, *) optical
    read (unit, *) word, count
    read (unit, *)
    allocate (radar(count))
    if (count > 0) read (unit, *) radar
    allocate (extras(size(optical)))
    if (version == 2) then
      read (unit, *) word, count
      read (unit, *)
      read (unit, *) extras
    end if
    close (unit)
  end subroutine

  ! No verdict may rest on an orbit that does not explain the observations.
  subroutine finish(verdict)
    use, intrinsic :: ieee_exceptions, only: ieee_set_flag, ieee_underflow
    character(*), intent(in) :: verdict
    call yk_close_ephemeris(ephemeris)
    if (summary%poor /= 0) call fail(YK_NO_ORBIT, "no orbit explains the observations")
    print "(a, t12, a)", "verdict", verdict
    call ieee_set_flag(ieee_underflow, .false.)  ! harmless, but `stop` would report it
    stop
  end subroutine

  subroutine show(name, value)
    character(*), intent(in) :: name
    real(dp), intent(in) :: value
    print "(a, t12, es15.8)", name, value
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= YK_OK) call fail(status, yk_error_message())
  end subroutine

  subroutine fail(status, message)
    integer, intent(in) :: status
    character(*), intent(in) :: message
    write (error_unit, "(a)") message
    stop status
  end subroutine

  function argument(place)
    integer, intent(in) :: place
    character(:), allocatable :: argument
    character(4096) :: text
    call get_command_argument(place, text)
    argument = trim(text)
  end function

  real(dp) function number(place)
    integer, intent(in) :: place
    character(:), allocatable :: text
    text = argument(place)
    read (text, *) number
  end function
end program
