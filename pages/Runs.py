from ssnd.ui import frame
from ssnd.ui.pages import runs

frame.show(runs.page)
