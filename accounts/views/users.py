"""An admin's pages about people."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.audit import history
from accounts.forms import UserForm
from accounts.models import User
from accounts.permissions import Permission
from accounts.resets import make_reset_link
from accounts.throttle import PASSWORDS
from accounts.users import save_user, unlock_address, unlock_user
from core.locks import lock_table
from core.repeats import once
from core.stale import Edit, atomic_post


@permission_required(Permission.MANAGE_USERS)
def users(request: HttpRequest) -> HttpResponse:
    people = User.objects.order_by("-is_active", "username")
    locks = PASSWORDS.locked_names(person.username for person in people)
    context = {
        "people": [(person, locks.get(person.username)) for person in people],
        "locked_addresses": PASSWORDS.locked_addresses().items(),
    }
    return render(request, "accounts/users.html", context)


@permission_required(Permission.MANAGE_USERS)
@once
def new_user(request: HttpRequest) -> HttpResponse:
    return _user_form(request, None)


@permission_required(Permission.MANAGE_USERS)
@atomic_post
def edit_user(request: HttpRequest, user_id: int) -> HttpResponse:
    return _user_form(request, user_id)


def _user_form(request: HttpRequest, user_id: int | None) -> HttpResponse:
    editor = signed_in_user(request)
    if request.method == "POST":
        lock_table(User)
        editor.refresh_from_db(fields=["role", "is_active"])  # or two admins could demote each other at once
    edit = Edit(posted_by(request, Permission.MANAGE_USERS))
    person = None if user_id is None else get_object_or_404(User, pk=user_id)
    context = _as_stored(person) if person else {}
    form = edit.bind(UserForm(edit.posted, instance=person, editor=editor))
    if edit.is_valid(form):
        saved = save_user(form.instance, user=editor, password=form.cleaned_data["new_password"])
        if saved == editor:
            update_session_auth_hash(request, saved)
        messages.success(request, f"{saved} is saved.")
        return redirect("accounts:users")
    return render(request, "accounts/user_form.html", {"edit": edit, "form": form, **context})


def _as_stored(person: User) -> dict[str, object]:
    """Taken before the form writes what was typed into the person."""
    return {
        "name": str(person),
        "may_sign_in": person.is_active,
        "locked_until": PASSWORDS.name_locked_until(person.username),
        "entries": history(person)[:20],
    }


@permission_required(Permission.MANAGE_USERS)
@require_POST
def unlock(request: HttpRequest, user_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=user_id)
    unlock_user(person, user=signed_in_user(request))
    messages.success(request, f"{person} can try to sign in again.")
    return redirect("accounts:edit_user", person.pk)


@permission_required(Permission.MANAGE_USERS)
@require_POST
def lift_address_lock(request: HttpRequest) -> HttpResponse:
    unlock_address(request.POST.get("address", ""), user=signed_in_user(request))
    messages.success(request, "People at that address can try to sign in again.")
    return redirect("accounts:users")


@permission_required(Permission.MANAGE_USERS)
@require_POST
@never_cache
def reset_link(request: HttpRequest, user_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=user_id)
    if not person.is_active:
        messages.error(request, f"{person} may not sign in, so a reset link would not work.")
        return redirect("accounts:edit_user", person.pk)
    link = request.build_absolute_uri(make_reset_link(person, user=signed_in_user(request)))
    return render(request, "accounts/reset_link.html", {"person": person, "link": link})
