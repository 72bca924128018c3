from ssnd.ui import frame
from ssnd.ui.pages import study

frame.show(study.page)
