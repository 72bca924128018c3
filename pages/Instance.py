from ssnd.ui import frame
from ssnd.ui.pages import instance

frame.show(instance.page)
