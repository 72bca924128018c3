from ssnd.ui import frame
from ssnd.ui.pages import home

frame.show(home.page)
