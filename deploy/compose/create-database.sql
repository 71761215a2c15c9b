-- Run once, on an empty volume. The service owns its database, and is no superuser.
\getenv password DATABASE_PASSWORD
CREATE ROLE cracktrack LOGIN PASSWORD :'password';
CREATE DATABASE cracktrack OWNER cracktrack ENCODING 'UTF8';
