from ssnd.ui import frame
from ssnd.ui.pages import plan

frame.show(plan.page)
