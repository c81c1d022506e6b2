* Writes pspp.sav, whose synthetic text is in Windows-1251. Run it here, in a UTF-8 locale: pspp pspp.sps.
SET LOCALE='windows-1251'.
DATA LIST LIST /city (A20) day (ADATE10).
BEGIN DATA
Москва 03/04/2020
нет 12/31/1950
END DATA.
MISSING VALUES city ('нет').
SAVE OUTFILE='pspp.sav' /VERSION=2.
