<?xml version='1.0' encoding='ISO-8859-1'?>
<!DOCTYPE a [<!ENTITY % p '<!ENTITY f "g">'>%p;<!ENTITY e '<b>&#233;&f;</b>'><!ATTLIST a c CDATA 'd' i ID #IMPLIED><!NOTATION n SYSTEM 'x'><!ENTITY u SYSTEM 'y' NDATA n>]><a xmlns='u' xmlns:p='v' p:q="&lt;"><?p i?>&e;<![CDATA[x]]><!-- c --><p:b/></a>
