! Calls all of the module with no server, and prints a named line for each result.
program tour
  use, intrinsic :: ieee_arithmetic, only: ieee_positive_inf, ieee_value
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  use headwater
  implicit none

  call run()

contains

  subroutine run()
    character(*), parameter :: reals = '(a, *(1x, es24.16e3))', any = '(*(g0, :, 1x))'
    type(hw_client) :: client
    type(hw_stream) :: stream
    type(hw_reader) :: rng, copies(3)
    real(real64) :: one, grid(2, 3), none(0)
    real(real32) :: floats(3)
    integer(int64) :: claimed, position, counts(3, 2)
    character(:), allocatable :: saved
    character(200) :: errmsg
    integer :: stat, i

    call client%connect_local()
    call client%create_seed('tour  ', engine='philox4x64', seed=11)
    call client%checkout('tour/x  ', stream)
    call stream%claim('task-1', claimed)
    print any, 'claim:', hw_unsigned(claimed)
    print any, 'unsigned:', hw_unsigned(0_int64), hw_unsigned(19_int64), hw_unsigned(-1_int64)

    call stream%reader(rng, claimed, position=5)
    call rng%draw('normal(sd=' // hw_text(0.1_real64 + 0.2_real64) // ')', one, antithetic=.true.)
    print reals, 'scalar:', one
    call rng%skip('uniform', 4)
    call rng%draw('uniform', none)
    call rng%save(saved)
    call rng%free()
    call client%restore(saved, rng, stat, errmsg)
    call rng%tell(position)
    print any, 'position:', stat, position
    grid = 0
    call rng%draw('student_t(df=' // hw_text(ieee_value(one, ieee_positive_inf)) // ')', grid(2, :))
    print reals, 'section:', grid
    call rng%draw('dirichlet(alpha=[85,10,5])', grid, stat=stat, errmsg=errmsg)
    print any, 'bad rows:', stat, trim(errmsg)
    call rng%free()

    do i = 1, 3
      call stream%reader(rng, i)
      copies(i) = rng
    end do
    do i = 1, 3
      call copies(i)%draw('uniform', grid(1, i))
      call copies(i)%free()
    end do
    print reals, 'copies:', grid(1, :)

    call stream%reader(rng, 0)
    call rng%draw('normal', floats, hw_each('mean', [1, 20, 300]) // hw_each('sd', [0.5, 1., 2.]))
    print reals, 'floats:', floats
    call rng%draw('multinomial', counts, hw_each('n', [7_int64, 9_int64]) // &
                  hw_each('p', [1d0, 0d0, 0d0, 0d0, 0d0, 1d0], width=3), threads=2)
    print any, 'lists:', counts
    call rng%draw('multinomial(n=9)', counts(:, 1), hw_each('p', [.7, .2, .1]), stat=stat, &
                  errmsg=errmsg)
    print any, 'no width:', stat, trim(errmsg)
    call rng%free()

    counts = reshape([17, -4, 900, 0, 0, 0], shape(counts))
    call stream%at(rng, hw_key(counts(:, 1)) // hw_key(['a  ', 'bcd', 'ef ']) // hw_key(7), 6)
    call rng%draw('exponential', grid(1, :))
    print reals, 'keys:', grid(1, :)
    call rng%draw('poisson(mean=1)', counts, stat=stat, errmsg=errmsg)
    print any, 'bad keys:', stat, trim(errmsg)
    call rng%draw('exponential', grid)

    call rng%draw('poisson', counts(:, 2), hw_each('mean', [1, 2, -1]), stat=stat, errmsg=errmsg)
    print any, 'bad row:', stat == hw_invalid_argument, trim(errmsg)
    call rng%draw('dirichlet', grid, hw_each('alpha', [1, 2, 3], 2), stat=stat, errmsg=errmsg)
    print any, 'bad width:', stat, trim(errmsg)
    call rng%draw('uniform', floats, threads=-1, stat=stat, errmsg=errmsg)
    print any, 'bad threads:', stat, trim(errmsg)
    call rng%free()
    call stream%reader(rng, -1, stat=stat, errmsg=errmsg)
    print any, 'negative:', stat, trim(errmsg)
    call stream%reader(rng, 1.5, stat=stat, errmsg=errmsg)
    print any, 'real:', stat, trim(errmsg)
    call stream%free()
    call client%free()
    if (command_argument_count() > 0) call rng%draw('uniform', one)
  end subroutine

end program
