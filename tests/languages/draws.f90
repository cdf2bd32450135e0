program draws
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use headwater
  implicit none

  integer, parameter :: n = 200000
  type(hw_client) :: client
  type(hw_stream) :: stream
  type(hw_reader) :: rng
  character(4096) :: export
  integer :: rows(n), i
  real(real64) :: reals(n)
  integer(int64) :: counts(n), substream

  do i = 1, n
    rows(i) = i - 1
  end do
  call get_command_argument(1, export)
  if (export == '') call client%connect()
  if (export /= '') call client%connect_local([export])
  call client%checkout('same/x', stream)
  call stream%claim('worker-1', substream)

  call stream%reader(rng, substream)
  call rng%draw('gamma(shape=2.5)', reals, threads=2)
  call write_file('fixed', transfer(reals, counts))
  call rng%draw('normal', reals, hw_each('mean', rows / 8d0) // hw_each('sd', 1 + mod(rows, 7)), &
                threads=2)
  call write_file('columns', transfer(reals, counts))
  call rng%free()
  call stream%at(rng, hw_key(rows - 5) // hw_key('births'), substream=3)
  call rng%draw('poisson', counts, hw_each('mean', rows / 8d0), threads=2)
  call write_file('keys', counts)

  call rng%free()
  call stream%free()
  call client%free()

contains

  subroutine write_file(name, words)
    character(*), intent(in) :: name
    integer(int64), intent(in) :: words(:)
    integer :: unit
    open (newunit=unit, file=name, access='stream', status='new')
    write (unit) words
    close (unit)
  end subroutine

end program
