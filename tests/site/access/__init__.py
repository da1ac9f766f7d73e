"""Who may visit each route, by area. An area may also give the `ids` that its routes need."""

EVERYONE = {"stranger", "other_sales", "sales", "manager", "admin"}
STAFF = EVERYONE - {"stranger"}
OWNER = STAFF - {"other_sales"}
MANAGERS = {"manager", "admin"}
ADMINS = {"admin"}
