.\" The sample book. typeset.sh turns it into page images and OCR.
.fam P
.nr PS 11
.nr VS 14.5
.nr PO 0.8i
.nr LL 3.9i
.nr LT 3.9i
.nr FL 3.9i
.nr HM 1.1i
.nr FM 0.9i
.nr PI 1.5m
.nr PD 0
.nr HY 14
.ds CH
.EH '\s9%'THE ISLAND IN THE GULF'\s0'
.OH '\s9'A SHORT HISTORY'%\s0'
.de CHAPTER
.LP
.ne 9
.sp 2
.ce 3
CHAPTER \\$1.
.sp 0.6
\s+2\\$2\s0
.sp 1
.LP
..
.CHAPTER I "THE FRENCH COLONY."
The Mi'kmaq had lived on the island for thousands of years before any ship came from France, and
they call it \fIEpekwitk\fP. Jacques Cartier sighted its northern shore at the end of June 1534.
He admired the trees and the level ground, but found no harbour that suited him, and sailed on
without learning that the land was an island at all.
.PP
Settlement began in 1720, when a company of French colonists landed at the mouth of the great
harbour on the southern coast. They were joined by Acadian families from Nova Scotia, who knew
how to farm the marshes. The colony was meant to feed the fortress of Louisbourg, yet fire and
field mice so often destroyed the harvest that it could scarcely feed itself.
.PP
Louisbourg surrendered on 26 July 1758, and Lord Rollo was sent to take possession of the island.
About three thousand of its inhabitants were put aboard transports for France.\**
.FS
Two of these ships, the \fIViolet\fP and the \fIDuke William\fP, foundered in the Atlantic in
December 1758, with the loss of several hundred lives.
.FE
Those who escaped the soldiers hid in the woods or crossed to the mainland, and the well-known
Acadian communities of the present day are descended in part from them. The treaty signed at Paris
on 10 February 1763 confirmed the island to Great Britain, and it was placed for the time being
under the government at Halifax.
.CHAPTER II "THE SURVEY AND THE LOTTERY."
Captain Samuel Holland arrived in October 1764 with orders to survey the new possession. His parties
worked through the winter, and within a year they had divided it into three counties and
sixty-seven townships, each of about 20,000 acres. Holland chose a site for the capital and named it
Charlottetown, in honour of Queen Charlotte. He laid out a second town on the eastern coast, which
became Georgetown.
.PP
The townships were disposed of by lottery in London on July 23, 1767. Each proprietor undertook to
pay a yearly rent to the Crown and to bring out settlers; few did either. The island was separated
from Nova Scotia in 1769, and Walter Patterson, its first governor, landed in the following year
to find hardly a building fit to live in. The House of Assembly first met in July 1773.
.PP
In November 1775 two armed schooners from Massachusetts entered the harbour, plundered the town,
and carried off the acting governor, Phillips Callbeck. General Washington, who had given no such
orders, set him free. Callbeck returned to his post, but the seal of the colony was never recovered.
.PP
The old name of St. John's Island was so easily confused with other places that in 1799 it was
changed to Prince Edward Island, after a son of the king who was then commanding the forces at
Halifax. Four years later Lord Selkirk brought eight hundred people from Scotland to his estate
on the southern shore.\**
.FS
They came in the \fIPolly\fP, the \fIDykes\fP and the \fIOughton\fP, and many were from the Isle of Skye.
.FE
Most other farmers remained the tenants of landlords whom they had never seen, and the land question
troubled every government for a century.
.CHAPTER III "CONFEDERATION."
The legislature moved in 1847 into the sandstone building that Isaac Smith had designed for it.
Responsible government followed in 1851, with George Coles as the first premier, and the Free
Education Act was passed in the next year. Shipbuilding was then at its height, and vessels launched
from the creeks of the island were loaded with timber and sold, cargo and hull together, in Liverpool
or Bristol.
.PP
On 1 September 1864 delegates from Nova Scotia and New Brunswick met those of the island at
Charlottetown to consider a union of the three colonies. A party from Canada had asked leave to
attend. Since a circus was in town and the hotels were full, little had been done to receive them, and
William Henry Pope was rowed out alone to meet their steamer. John A. Macdonald and George Brown
argued for a much wider union, and before the week was over the smaller scheme had been set aside.
The discussion was resumed at Quebec in October.
.PP
The islanders did not like the terms, and stayed out when the Dominion was formed in 1867. What
changed their minds was a railway. The line was begun in 1871, while James Colledge Pope was premier,
and its cost soon brought the colony near to ruin. The government at Ottawa agreed to take over the
debt, to help in buying out the landlords, and to maintain a steam service to the mainland in winter
and summer alike. On these conditions Prince Edward Island entered Confederation on July 1, 1873.
.PP
The promise of a continuous crossing proved the hardest to keep. For many winters the mails were
hauled over the ice of the Northumberland Strait in small boats fitted with runners, and passengers
who were willing to help with the hauling paid a lower fare. A railway ferry began to run in 1917.
Eighty years afterwards, on 31 May 1997, a bridge nearly thirteen kilometres long was opened in its
place.
