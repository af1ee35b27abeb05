! Calls every function of the Fortran module, since only a run shows that an interface agrees with perpend.h.
module callbacks
  use perpend
  implicit none
contains
  integer(c_int) function cubes(n, x, out, data) bind(c)
    integer(c_int), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: data
    real(c_double), pointer :: volume
    call c_f_pointer(data, volume)
    out(:n) = x**3 - volume
    cubes = 0
  end function

  integer(c_int) function slopes(n, x, out, data) bind(c)
    integer(c_int), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: data
    out(:n) = 3 * x**2
    slopes = merge(0, 1, c_associated(data))
  end function

  integer(c_int) function diagonal(n, x, entries, starts, indices, values, data) bind(c)
    integer(c_int), value :: n
    real(c_double), intent(in) :: x(n)
    integer(c_int), intent(out) :: entries
    type(c_ptr), intent(out) :: starts, indices, values
    type(c_ptr), value :: data
    integer(c_int), target, save :: places(3) = [1, 2, 3]
    real(c_double), target, save :: kept(2)
    entries = n
    starts = c_loc(places)
    indices = c_loc(places)
    values = c_loc(kept)
    diagonal = slopes(n, x, kept, data)
  end function

  integer(c_int) function impatient(iteration, residual, seconds, data) bind(c)
    integer(c_int), value :: iteration
    real(c_double), value :: residual, seconds
    type(c_ptr), value :: data
    impatient = merge(1, 0, iteration == 1 .and. residual > 0 .and. seconds >= 0 .and. .not. c_associated(data))
  end function
end module

program fortran
  use callbacks
  implicit none
  integer, parameter :: dp = c_double, csr = PERPEND_CSR_ONE_BASED
  real(dp), target :: volume = 8
  real(dp) :: x(2), f(3), residual = -1
  type(c_ptr) :: solver
  character(:), allocatable :: text

  solver = perpend_create()
  if (index(perpend_version(), '.') < 2) error stop 'version'
  call expect(perpend_set_option(solver, 'method  ', 'guess'), PERPEND_BAD_INPUT)
  if (index(perpend_message(solver), 'guess') == 0) error stop 'message'

  call expect(perpend_set_lcp(solver, 2, csr, 3, [1, 3, 4], [1, 2, 2], [2._dp, 1._dp, 1._dp], [-4._dp, -3._dp], &
                              upper=[9._dp, 2._dp]), PERPEND_OK)
  call solves_to([1._dp, 2._dp])
  call expect(perpend_update_bounds(solver, lower=[1._dp, 0._dp]), PERPEND_OK)
  call solves_to([1._dp, 3._dp])
  call expect(perpend_update_matrix(solver, csr, 2, [1, 2, 3], [1, 2], [1._dp, 2._dp]), PERPEND_OK)
  call solves_to([4._dp, 1.5_dp])

  call expect(perpend_set_vlcp(solver, 2, [2, 1], csr, 6, [1, 3, 5, 7], [1, 2, 1, 2, 1, 2], &
                               real([2, -1, 3, 1, -1, 2], dp), [-1._dp, -2._dp, -1._dp]), PERPEND_OK)
  call solves_to([1._dp, 1._dp])
  call expect(perpend_get_vector(solver, 'f', 3, f), PERPEND_OK)
  call expect(perpend_get_number(solver, 'residual', residual), PERPEND_OK)
  if (abs(f(2) - 2) > 1e-7 .or. abs(residual) > 1e-7) error stop 'result'

  call expect(perpend_set_mcp(solver, 2, csr, 0, function=cubes, data=c_loc(volume), lower=[1._dp, 3._dp]), PERPEND_OK)
  call solves_to([2._dp, 3._dp])
  call expect(perpend_set_mcp(solver, 2, csr, 2, [1, 2, 3], [1, 2], cubes, slopes, c_loc(volume)), PERPEND_OK)
  call expect(perpend_set_progress(solver, impatient, c_null_ptr), PERPEND_OK)
  call expect(perpend_solve(solver, [50._dp, 50._dp], x), PERPEND_INTERRUPTED)
  call expect(perpend_set_progress(solver, data=c_null_ptr), PERPEND_OK)
  call solves_to([2._dp, 2._dp])
  call expect(perpend_set_mcp_any_pattern(solver, 2, csr, cubes, diagonal, c_loc(volume), lower=[1._dp, 3._dp]), &
              PERPEND_OK)
  call solves_to([2._dp, 3._dp])
  call expect(perpend_get_text(solver, 'status', text), PERPEND_OK)
  if (text /= 'solved') error stop 'status'

  call expect(perpend_set_qp(solver, 2, csr, 2, [1, 2, 3], [1, 2], [1._dp, 1._dp], [-1._dp, 2._dp]), PERPEND_OK)
  call expect(perpend_set_hints(solver, 2, 2, real([0, 5, 0, 5], dp), [0, 1], modes=0), PERPEND_OK)
  call solves_to([1._dp, -2._dp])
  call expect(perpend_update_rows(solver, 1, csr, 2, [1, 3], [1, 2], [1._dp, 1._dp], row_lower=[1._dp]), PERPEND_OK)
  call solves_to([2._dp, -1._dp])
  call expect(perpend_update_row_bounds(solver, row_upper=[-5._dp]), PERPEND_OK)
  call solves_to([-1._dp, -4._dp])
  call expect(perpend_get_vector(solver, 'multipliers', 1, f), PERPEND_OK)
  if (abs(f(1) - 2) > 1e-7) error stop 'multipliers'
  call perpend_destroy(solver)
  print '(a)', 'passed'  ! prints: passed
contains
  subroutine expect(code, wanted)
    integer(c_int), intent(in) :: code, wanted
    if (code /= wanted) error stop perpend_message(solver)
  end subroutine

  subroutine solves_to(wanted)
    real(dp), intent(in) :: wanted(2)
    call expect(perpend_solve(solver, x=x), PERPEND_OK)
    if (maxval(abs(x - wanted)) > 1e-7) error stop 'wrong solution'
  end subroutine
end program
