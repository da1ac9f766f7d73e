import pytest
from django.core.management import CommandError, call_command

from accounts.audit import history
from accounts.models import User
from accounts.permissions import Permission, Role
from accounts.users import set_password
from tests.conftest import PASSWORD

NEW = {"username": "newcomer", "role": "manager", "new_password": "plenty long enough"}


def edit(client, person, **fields):
    data = {"username": person.username, "role": person.role, "is_active": "on", **fields}
    return client.post(f"/accounts/users/{person.pk}/", {name: value for name, value in data.items() if value})


def test_an_admin_adds_someone_who_can_then_sign_in(client_for, admin, client):
    client_for(admin).post("/accounts/users/new/", NEW)
    assert client.login(username="newcomer", password=NEW["new_password"])
    person = User.objects.get(username="newcomer")
    assert person.role == Role.MANAGER
    assert history(person).get().user == admin


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [("username", "ADMIN", "already signs in"), ("new_password", "12345678", "too common"), ("role", "owner", "valid")],
)
def test_a_bad_user_is_refused_beside_the_field(client_for, admin, field, value, words):
    form = client_for(admin).post("/accounts/users/new/", NEW | {field: value}).context["form"]
    assert words in form.errors[field][0]
    assert User.objects.count() == 1


def test_a_change_is_recorded_and_the_password_is_not(client_for, admin, sales):
    edit(client_for(admin), sales, role="manager", new_password="another long one")
    assert [(entry.action, entry.changes, entry.data) for entry in history(sales)] == [
        ("password.changed", [], {}),
        ("user.changed", [["Role", "Sales", "Manager"]], {}),
    ]


def test_a_blank_password_keeps_the_old_one(client_for, admin, sales, client):
    edit(client_for(admin), sales, first_name="Renamed")
    assert client.login(username="sales", password=PASSWORD)


def test_someone_who_has_left_is_signed_out_at_once(client_for, admin, sales):
    theirs = client_for(sales)
    edit(client_for(admin), sales, is_active="")
    assert theirs.get("/").url.startswith("/accounts/login/")


@pytest.mark.parametrize("change", [{"role": "manager"}, {"is_active": ""}])
def test_an_admin_cannot_shut_themselves_out(client_for, admin, change):
    assert "Ask another admin" in edit(client_for(admin), admin, **change).text
    admin.refresh_from_db()
    assert (admin.role, admin.is_active) == (Role.ADMIN, True)


def test_a_superuser_is_an_admin_until_given_another_role(client_for, admin):
    root = User.objects.create_superuser("root")
    assert (root.role, root.can(Permission.MANAGE_USERS)) == (Role.ADMIN, True)
    edit(client_for(admin), root, role="sales")
    assert not User.objects.get(username="root").can(Permission.BOOK)


def test_people_change_their_own_password_and_stay_signed_in(client_for, sales, client):
    own = client_for(sales)
    new = {"new_password1": "another long one", "new_password2": "another long one"}
    assert own.post("/accounts/password/", new | {"old_password": "wrong"}).context["form"].errors
    own.post("/accounts/password/", new | {"old_password": PASSWORD})
    assert own.get("/").status_code == 200
    assert client.login(username="sales", password="another long one")


@pytest.mark.parametrize("command", ["add_user", "changepassword"])
def test_ctrl_d_at_the_password_prompt_is_a_plain_refusal(command, sales, monkeypatch):
    def end_of_input(*_, **__):
        raise EOFError

    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", end_of_input)
    monkeypatch.setattr("accounts.management.commands.add_user.getpass", end_of_input)
    with pytest.raises(CommandError, match="No password was typed"):
        call_command(command, "sales")


def test_coming_back_revives_no_session_from_before(client_for, admin, sales):
    theirs, admins = client_for(sales), client_for(admin)
    assert theirs.get("/").status_code == 200
    edit(admins, sales, is_active="")
    edit(admins, sales)
    assert theirs.get("/").url == "/accounts/login/?next=/"
    sales.refresh_from_db()
    assert client_for(sales).get("/").status_code == 200


def test_changing_a_password_leaves_a_newer_role_alone(admin, manager):
    User.objects.filter(pk=manager.pk).update(role=Role.SALES)
    set_password(manager, "another-horse-7", user=manager)
    assert User.objects.get(pk=manager.pk).role == Role.SALES
