! Prices the call of european_call.cc, and gets the same bits.
program european_call
  use, intrinsic :: iso_fortran_env, only: real64
  use headwater
  implicit none

  real(real64), parameter :: spot = 100, strike = 105, rate = 0.05_real64, volatility = 0.2_real64
  integer, parameter :: years = 1, steps = 12, blocks = 100, paths_in_block = 20000
  type(hw_client) :: client
  type(hw_stream) :: stream
  type(hw_reader) :: rng
  character(:), allocatable :: path
  real(real64), allocatable :: prices(:, :)
  real(real64) :: total, in_block
  integer :: block, i

  path = 'geometric_brownian(steps=' // hw_text(steps) // ',time=' // hw_text(years) // &
         ',start=' // hw_text(spot) // ',drift=' // hw_text(rate) // &
         ',volatility=' // hw_text(volatility) // ')'
  call client%connect()
  call client%checkout('european-call/paths', stream)
  call stream%reader(rng, substream=0)

  ! A sum depends on its order, so this adds as the C++ program does.
  allocate (prices(steps, paths_in_block))
  total = 0
  do block = 1, blocks
    call rng%draw(path, prices)
    in_block = 0
    do i = 1, paths_in_block
      in_block = in_block + max(prices(steps, i) - strike, 0.0_real64)
    end do
    total = total + in_block
  end do
  print '(a, f0.16)', 'price ', exp(-rate * years) * (total / (blocks * paths_in_block))

  call rng%free()
  call stream%free()
  call client%free()
end program
