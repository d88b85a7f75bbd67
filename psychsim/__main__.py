from psychsim.cli import main

main()
