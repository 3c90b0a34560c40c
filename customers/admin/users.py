from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin as DjangoGroupAdmin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group
from unfold.admin import ModelAdmin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm

from customers.models import User
from tariffs.admin.lists import BoundedLists

admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(DjangoUserAdmin[User], BoundedLists):
    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm

    def has_delete_permission(self, *args: object, **kwargs: object) -> bool:
        """Deleting a user would take their name out of the history. Make them inactive instead."""
        return False


@admin.register(Group)
class GroupAdmin(DjangoGroupAdmin, ModelAdmin):
    pass
