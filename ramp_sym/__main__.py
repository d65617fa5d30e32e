from ramp_sym.cli import main

main()
