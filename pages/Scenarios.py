from ssnd.ui import frame
from ssnd.ui.pages import scenarios

frame.show(scenarios.page)
