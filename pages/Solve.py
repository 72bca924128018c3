from ssnd.ui import frame
from ssnd.ui.pages import solve

frame.show(solve.page)
