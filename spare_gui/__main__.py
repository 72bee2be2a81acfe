import sys

from spare_gui.launch import main

sys.exit(main())
