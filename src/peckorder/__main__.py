from peckorder._cli import main

main()
