! Perpend's C interface for Fortran 2018; perpend.h describes each function. Compile this file with your program, since
! compilers cannot read each other's modules. Where C takes NULL, leave the argument out.
module perpend
  use, intrinsic :: iso_c_binding
  implicit none
  private :: terminated, fortran_string

  integer(c_int), parameter :: PERPEND_OK = 0, PERPEND_INFEASIBLE = 1, PERPEND_ITERATION_LIMIT = 2, &
    PERPEND_TIME_LIMIT = 3, PERPEND_STALLED = 4, PERPEND_INTERRUPTED = 5, PERPEND_EVALUATION_ERROR = 6, &
    PERPEND_BAD_INPUT = -1, PERPEND_OUT_OF_MEMORY = -2, PERPEND_CALLBACK_FAILED = -3, PERPEND_INTERNAL_ERROR = -4
  integer(c_int), parameter :: PERPEND_CSC = 0, PERPEND_CSR = 1, PERPEND_CSC_ONE_BASED = 2, PERPEND_CSR_ONE_BASED = 3

  abstract interface
    integer(c_int) function perpend_function(n, x, out, data) bind(c)
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: x(n)
      real(c_double), intent(inout) :: out(*)
      type(c_ptr), value :: data
    end function

    integer(c_int) function perpend_matrix_function(n, x, entries, starts, indices, values, data) bind(c)
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: x(n)
      integer(c_int), intent(out) :: entries
      type(c_ptr), intent(out) :: starts, indices, values
      type(c_ptr), value :: data
    end function

    integer(c_int) function perpend_progress(iteration, residual, seconds, data) bind(c)
      import
      integer(c_int), value :: iteration
      real(c_double), value :: residual, seconds
      type(c_ptr), value :: data
    end function
  end interface

  interface
    type(c_ptr) function perpend_create() bind(c)
      import
    end function

    subroutine perpend_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    integer(c_int) function perpend_set_progress(solver, progress, data) bind(c)
      import
      type(c_ptr), value :: solver, data
      procedure(perpend_progress), optional :: progress
    end function

    integer(c_int) function perpend_set_lcp(solver, n, format, entries, starts, indices, values, q, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: n, format, entries
      integer(c_int), intent(in) :: starts(*), indices(*)
      real(c_double), intent(in) :: values(*), q(*)
      real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function perpend_set_vlcp(solver, n, block_sizes, format, entries, starts, indices, values, q, &
                                             lower) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: n, format, entries
      integer(c_int), intent(in) :: block_sizes(*), starts(*), indices(*)
      real(c_double), intent(in) :: values(*), q(*)
      real(c_double), intent(in), optional :: lower(*)
    end function

    integer(c_int) function perpend_set_mcp(solver, n, format, entries, starts, indices, function, jacobian, data, &
                                            lower, upper) bind(c)
      import
      type(c_ptr), value :: solver, data
      integer(c_int), value :: n, format, entries
      integer(c_int), intent(in), optional :: starts(*), indices(*)
      procedure(perpend_function) :: function
      procedure(perpend_function), optional :: jacobian
      real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function perpend_set_mcp_any_pattern(solver, n, format, function, jacobian, data, lower, &
                                                        upper) bind(c)
      import
      type(c_ptr), value :: solver, data
      integer(c_int), value :: n, format
      procedure(perpend_function) :: function
      procedure(perpend_matrix_function) :: jacobian
      real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function perpend_set_qp(solver, n, format, entries, starts, indices, values, q, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: n, format, entries
      integer(c_int), intent(in) :: starts(*), indices(*)
      real(c_double), intent(in) :: values(*), q(*)
      real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function perpend_set_operator(solver, n, apply, data, q, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver, data
      integer(c_int), value :: n
      procedure(perpend_function) :: apply
      real(c_double), intent(in) :: q(*)
      real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function perpend_set_friction(solver, contacts, dimension, format, entries, starts, indices, &
                                                 values, q, mu) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: contacts, dimension, format, entries
      integer(c_int), intent(in) :: starts(*), indices(*)
      real(c_double), intent(in) :: values(*), q(*), mu(*)
    end function

    integer(c_int) function perpend_set_global_friction(solver, n, contacts, dimension, format, m_entries, m_starts, &
                                                        m_indices, m_values, h_entries, h_starts, h_indices, &
                                                        h_values, f, offset, mu) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: n, contacts, dimension, format, m_entries, h_entries
      integer(c_int), intent(in) :: m_starts(*), m_indices(*), h_starts(*), h_indices(*)
      real(c_double), intent(in) :: m_values(*), h_values(*), f(*), mu(*)
      real(c_double), intent(in), optional :: offset(*)
    end function

    integer(c_int) function perpend_set_hints(solver, rows, dimensions, coordinates, components, modes, &
                                              near_null_space) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: rows, dimensions, modes
      real(c_double), intent(in), optional :: coordinates(dimensions, rows), near_null_space(rows, modes)
      integer(c_int), intent(in), optional :: components(rows)
    end function

    integer(c_int) function perpend_update_q(solver, q) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: q(*)
    end function

    integer(c_int) function perpend_update_bounds(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in), optional :: lower(*), upper(*)
    end function

    integer(c_int) function perpend_update_matrix(solver, format, entries, starts, indices, values) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: format, entries
      integer(c_int), intent(in) :: starts(*), indices(*)
      real(c_double), intent(in) :: values(*)
    end function

    integer(c_int) function perpend_update_rows(solver, m, format, entries, starts, indices, values, row_lower, &
                                                row_upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: m, format, entries
      integer(c_int), intent(in) :: starts(*), indices(*)
      real(c_double), intent(in) :: values(*)
      real(c_double), intent(in), optional :: row_lower(*), row_upper(*)
    end function

    integer(c_int) function perpend_update_row_bounds(solver, row_lower, row_upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in), optional :: row_lower(*), row_upper(*)
    end function

    integer(c_int) function perpend_update_mu(solver, mu) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: mu(*)
    end function

    integer(c_int) function perpend_update_offset(solver, offset) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in), optional :: offset(*)
    end function

    integer(c_int) function perpend_solve(solver, x0, x) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in), optional :: x0(*)
      real(c_double), intent(inout) :: x(*)
    end function
  end interface

contains

  ! The rest take or return Fortran strings.

  function perpend_version() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function in_c() bind(c, name='perpend_version')
        import
      end function
    end interface
    text = fortran_string(in_c())
  end function

  function perpend_message(solver) result(text)
    type(c_ptr), intent(in) :: solver
    character(:), allocatable :: text
    interface
      type(c_ptr) function in_c(solver) bind(c, name='perpend_message')
        import
        type(c_ptr), value :: solver
      end function
    end interface
    text = fortran_string(in_c(solver))
  end function

  integer(c_int) function perpend_set_option(solver, name, value)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name, value
    interface
      integer(c_int) function in_c(solver, name, value) bind(c, name='perpend_set_option')
        import
        type(c_ptr), value :: solver
        character(kind=c_char), intent(in) :: name(*), value(*)
      end function
    end interface
    perpend_set_option = in_c(solver, terminated(name), terminated(value))
  end function

  integer(c_int) function perpend_get_number(solver, name, value)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name
    real(c_double), intent(inout) :: value
    interface
      integer(c_int) function in_c(solver, name, value) bind(c, name='perpend_get_number')
        import
        type(c_ptr), value :: solver
        character(kind=c_char), intent(in) :: name(*)
        real(c_double), intent(inout) :: value
      end function
    end interface
    perpend_get_number = in_c(solver, terminated(name), value)
  end function

  integer(c_int) function perpend_get_text(solver, name, text)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name
    character(:), allocatable, intent(inout) :: text
    type(c_ptr) :: pointer
    interface
      integer(c_int) function in_c(solver, name, text) bind(c, name='perpend_get_text')
        import
        type(c_ptr), value :: solver
        character(kind=c_char), intent(in) :: name(*)
        type(c_ptr), intent(out) :: text
      end function
    end interface
    perpend_get_text = in_c(solver, terminated(name), pointer)
    if (perpend_get_text == PERPEND_OK) text = fortran_string(pointer)
  end function

  integer(c_int) function perpend_get_vector(solver, name, size, values)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: size
    real(c_double), intent(inout) :: values(size)
    interface
      integer(c_int) function in_c(solver, name, size, values) bind(c, name='perpend_get_vector')
        import
        type(c_ptr), value :: solver
        character(kind=c_char), intent(in) :: name(*)
        integer(c_int), value :: size
        real(c_double), intent(inout) :: values(*)
      end function
    end interface
    perpend_get_vector = in_c(solver, terminated(name), size, values)
  end function

  function terminated(text)
    character(*), intent(in) :: text
    character(:), allocatable :: terminated
    terminated = trim(adjustl(text)) // c_null_char
  end function

  function fortran_string(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(pointer) bind(c)
        import
        type(c_ptr), value :: pointer
      end function
    end interface
    call c_f_pointer(pointer, letters, [strlen(pointer)])
    allocate (character(size(letters)) :: text)
    text = transfer(letters, text)
  end function
end module
