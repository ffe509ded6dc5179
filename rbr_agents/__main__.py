from rbr_agents.cli import main

main()
