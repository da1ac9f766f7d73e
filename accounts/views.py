from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.audit import history
from accounts.forms import UserForm
from accounts.models import AuditEntry, Role, User
from accounts.roles import posted_by, role_required, signed_in_user
from accounts.users import save_user


@role_required(Role.ADMIN)
def users(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/users.html", {"people": User.objects.order_by("-is_active", "username")})


@role_required(Role.ADMIN)
def edit_user(request: HttpRequest, user_id: int | None = None) -> HttpResponse:
    editor = signed_in_user(request)
    person = None if user_id is None else get_object_or_404(User, pk=user_id)
    context = {"name": str(person), "entries": history(person)[:20]} if person else {}
    form = UserForm(posted_by(request, Role.ADMIN), instance=person, editor=editor)
    if form.is_valid():
        saved = save_user(form.instance, user=editor, password=form.cleaned_data["new_password"])
        if saved == editor:
            update_session_auth_hash(request, saved)
        messages.success(request, f"{saved} is saved.")
        return redirect("accounts:users")
    return render(request, "accounts/user_form.html", {"form": form, **context})


@role_required(Role.SALES)
def change_password(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    form = PasswordChangeForm(user, posted_by(request, Role.SALES))
    form.fields["new_password1"].help_text = "At least 8 characters, and not a common password."
    if form.is_valid():
        save_user(user, user=user, password=form.cleaned_data["new_password1"])
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed.")
        return redirect("home")
    return render(request, "registration/password_change.html", {"form": form})


@role_required(Role.MANAGER)
def audit(request: HttpRequest) -> HttpResponse:
    query = request.GET.get("q", "").replace("\0", "").strip()
    entries = AuditEntry.objects.select_related("user")
    fields = ("action", "subject_name", "user__username", "user__first_name", "user__last_name")
    for word in query.split()[:10]:
        entries = entries.filter(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))
    page = Paginator(entries, 50).get_page(request.GET.get("page"))
    return render(request, "accounts/audit.html", {"page": page, "query": query})
