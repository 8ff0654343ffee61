from climinfer.cli import main

main()
