from ssnd.ui import frame
from ssnd.ui.pages import bundling

frame.show(bundling.page)
